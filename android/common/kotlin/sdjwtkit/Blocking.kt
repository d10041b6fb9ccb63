package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.runInterruptible

/**
 * For Java, which cannot implement a `suspend` function: the library's callbacks, from code that blocks.
 *
 * That code runs on a background thread, which is interrupted if the call is cancelled.
 */
public object Blocking {
    /** A function that may block, and may throw. */
    public fun interface Call<A, R> {
        /** The result for [argument]. */
        @Throws(Exception::class)
        public fun call(argument: A): R
    }

    /** A [Signer] that gives each message to [sign]. */
    @JvmStatic
    @JvmOverloads
    public fun signer(publicKey: PublicKey, algorithm: Algorithm? = null, sign: Call<ByteArray, ByteArray>): Signer =
        object : Signer {
            override val publicKey: PublicKey = publicKey
            override val algorithm: Algorithm = algorithm ?: publicKey.algorithm()

            override suspend fun sign(message: ByteArray): ByteArray = sign.await(message)
        }

    /** A [KeyAgreement] that gives each peer's key to [agree]. */
    @JvmStatic
    public fun keyAgreement(publicKey: PublicKey, agree: Call<PublicKey, ByteArray>): KeyAgreement =
        object : KeyAgreement {
            override val publicKey: PublicKey = publicKey

            override suspend fun agree(peer: PublicKey): ByteArray = agree.await(peer)
        }

    /** A [Keyring] that asks [find] for each signer. */
    @JvmStatic
    public fun keyring(find: Call<HolderKey, Signer>): Keyring = Keyring { find.await(it) }

    /** A [Fetcher] that gets each document from [fetch]. */
    @JvmStatic
    public fun fetcher(fetch: Call<FetchRequest, ByteArray>): Fetcher = Fetcher { fetch.await(it) }

    /** A [Transport] that gives each request to [send], which keeps that interface's rules. */
    @JvmStatic
    public fun transport(send: Call<HttpRequest, HttpResponse>): Transport = Transport { send.await(it) }

    /** An [Attester] that gets each JWT from [attest]. */
    @JvmStatic
    public fun attester(attest: Call<AttestationRequest, String>): Attester = Attester { attest.await(it) }

    /** The functions of a [KeyProvider], for code that blocks. */
    public interface Keys {
        /** See [KeyProvider.create]. */
        @Throws(Exception::class)
        public fun create(names: List<String>): List<PublicKey>

        /** See [KeyProvider.createClientKey]. */
        @Throws(Exception::class)
        public fun createClientKey(name: String): PublicKey = create(listOf(name)).single()

        /** See [KeyProvider.find]. */
        @Throws(Exception::class)
        public fun find(name: String): Signer

        /** See [KeyProvider.delete]. */
        @Throws(Exception::class)
        public fun delete(name: String)
    }

    /** A [KeyProvider] over [keys]. */
    @JvmStatic
    public fun keyProvider(keys: Keys): KeyProvider = object : KeyProvider {
        override suspend fun create(names: List<String>): List<PublicKey> = Call(keys::create).await(names)

        override suspend fun createClientKey(name: String): PublicKey = Call(keys::createClientKey).await(name)

        override suspend fun find(name: String): Signer = Call(keys::find).await(name)

        override suspend fun delete(name: String) = Call(keys::delete).await(name)
    }

    private suspend fun <A, R> Call<A, R>.await(argument: A): R = runInterruptible(Dispatchers.IO) { call(argument) }
}
