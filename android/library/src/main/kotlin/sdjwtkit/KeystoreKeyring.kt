package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext

/** Finds each credential's [KeystoreKey] by the alias that it was stored with. One that is gone is `key_lost`. */
public class KeystoreKeyring(private val prompt: KeyPrompt?) : Keyring {
    /** With the system's prompt, or for keys that need none. */
    @JvmOverloads
    public constructor(prompt: UserPrompt? = null) : this(prompt as KeyPrompt?)

    override suspend fun signer(key: HolderKey): Signer = find(key.requireName())

    internal suspend fun find(alias: String): Signer {
        val found = withContext(Dispatchers.IO) { KeystoreKey.load(alias) } ?: throw keyError(
            ErrorCode.SIGNER_FAILED,
            KeyFault.KEY_LOST,
            "the Keystore has no key of the credential's key name",
        )
        return prompt?.let { found.withPrompt(it) } ?: found
    }
}
