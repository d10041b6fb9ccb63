package sdjwtkit

/**
 * Creates, finds and deletes the holder keys of a [Wallet], by name. On Android, use `KeystoreKeyProvider`.
 *
 * It is called, and fails, as a [Signer] does.
 */
public interface KeyProvider : Keyring {
    /** Makes a P-256 key for each of [names], and returns the public keys in that order. It makes all or none. */
    public suspend fun create(names: List<String>): List<PublicKey>

    /**
     * Makes the P-256 key that the wallet proves itself to one issuer with. It signs each request, also in the
     * background, so a provider whose keys prompt must override this with one that does not.
     */
    public suspend fun createClientKey(name: String): PublicKey = create(listOf(name)).single()

    /** The key called [name]. It should show no prompt until it signs. */
    public suspend fun find(name: String): Signer

    /** Destroys the key called [name]. It is no error if there is none. */
    public suspend fun delete(name: String)

    /** By default, the key of the name that the credential was stored with. */
    override suspend fun signer(key: HolderKey): Signer = find(key.requireName())
}

internal fun HolderKey.requireName(): String =
    name ?: throw SdJwtException(ErrorCode.SIGNER_FAILED, "the credential has no key name")
