package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext

/** Finds the signer of each credential in an answer. It is called, and fails, as a [Signer] does. */
public fun interface Keyring {
    /** The signer for [key], usually by the name that its credential was stored with. It should show no prompt. */
    public suspend fun signer(key: HolderKey): Signer
}

/** The keys of the credentials that were issued to this seed. */
public fun ArkgSeed.asKeyring(): Keyring = Keyring { keyFor(it.credential).asSigner() }

/**
 * Signs each presentation, durably marks its copy used, and returns what to send.
 *
 * Every key is found and checked before the first prompt. A failure or cancellation before the last signature
 * spends no copy.
 */
public suspend fun Answer.present(keys: Keyring): String = withContext(Dispatchers.IO) { prepare() }.use { pending ->
    val signatures = keys.signAll(pending.keys(), pending::signingInput)
    withContext(Dispatchers.IO) { pending.finish(signatures) }
}

/** The same, where one key holds every credential of the answer. */
public suspend fun Answer.present(signer: Signer): String = present(Keyring { signer })

/** No key is asked to sign until [signingInput] has accepted them all. */
internal suspend fun Keyring.signAll(
    keys: List<HolderKey>,
    signingInput: (Int, PublicKey, Algorithm) -> ByteArray,
): List<ByteArray> {
    val work = keys.mapIndexed { index, key ->
        val signer = callingKey { signer(key) }
        signer to signer.preparing { publicKey, algorithm -> signingInput(index, publicKey, algorithm) }
    }
    return work.map { (signer, message) -> callingKey { signer.sign(message) } }
}
