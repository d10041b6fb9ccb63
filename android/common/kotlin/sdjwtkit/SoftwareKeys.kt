package sdjwtkit

/** A [KeyProvider] in memory, which makes P-256 keys: for tests and tools. A wallet's keys belong in a keystore. */
public class SoftwareKeys : KeyProvider {
    private val keys = mutableMapOf<String, SoftwareSigner>()

    /** Keeps [key] under [name], in place of any earlier one. */
    public fun put(name: String, key: SoftwareKey): Unit = synchronized(keys) { keys[name] = key.asSigner() }

    override suspend fun create(names: List<String>): List<PublicKey> = synchronized(keys) {
        val made = names.filterNot(keys::containsKey).associateWith { SoftwareKey.generate().asSigner() }
        if (made.size != names.size) throw SdJwtException(ErrorCode.INVALID_ARGUMENT, "a key's name is in use")
        keys += made
        made.values.map { it.publicKey }
    }

    override suspend fun find(name: String): Signer = synchronized(keys) { keys[name] } ?: throw noSuchKey()

    override suspend fun delete(name: String): Unit = synchronized(keys) { keys -= name }

    /** A credential without a key name finds its key by the public half. */
    override suspend fun signer(key: HolderKey): Signer = key.name?.let { find(it) }
        ?: synchronized(keys) { keys.values.find { it.publicKey.thumbprint() == key.publicKey.thumbprint() } }
        ?: throw noSuchKey()

    private fun noSuchKey() = SdJwtException(ErrorCode.SIGNER_FAILED, "the key provider has no such key")
}
