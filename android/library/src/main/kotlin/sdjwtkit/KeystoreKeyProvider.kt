package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.withContext

/**
 * A wallet's keys in the Android Keystore. A key's name is its [KeystoreKey.alias].
 *
 * Making keys shows no prompt. Keys with [KeyOptions.unlockedFor] share one prompt for a whole batch or response.
 * Android ties the prompt of any other key that needs its user to one signature.
 *
 * @param prompt unlocks the keys that need their user.
 * @param options how new keys are made.
 */
public class KeystoreKeyProvider @JvmOverloads constructor(
    prompt: KeyPrompt? = null,
    private val options: KeyOptions = KeyOptions(),
) : KeyProvider {
    private val keyring = KeystoreKeyring(prompt)

    override suspend fun create(names: List<String>): List<PublicKey> = create(names, options)

    /** It is kept and attested as the other keys are, but needs neither its user nor an unlocked device. */
    override suspend fun createClientKey(name: String): PublicKey {
        val unattended = KeyOptions(
            strongBox = options.strongBox,
            attestationChallenge = options.attestationChallenge,
            requireHardware = options.requireHardware,
        )
        return create(listOf(name), unattended).single()
    }

    private suspend fun create(names: List<String>, options: KeyOptions): List<PublicKey> {
        val made = mutableListOf<KeystoreKey>()
        try {
            withContext(Dispatchers.IO) {
                for (name in names) {
                    ensureActive()
                    made += KeystoreKey.create(name, options)
                }
            }
        } catch (error: Exception) {
            // Only those made here: a name that was refused as in use belongs to another credential.
            withContext(NonCancellable) { made.forEach { runCatching { delete(it.alias) } } }
            throw error
        }
        return made.map { it.publicKey }
    }

    override suspend fun find(name: String): Signer = keyring.find(name)

    override suspend fun delete(name: String): Unit = withContext(Dispatchers.IO) { KeystoreKey.delete(name) }
}
