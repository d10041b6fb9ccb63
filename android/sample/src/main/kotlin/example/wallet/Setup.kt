package example.wallet

import android.content.Context
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext
import sdjwtkit.CredentialStore
import sdjwtkit.KeyFault
import sdjwtkit.KeyOptions
import sdjwtkit.KeyPrompt
import sdjwtkit.KeystoreCapabilities
import sdjwtkit.KeystoreKey
import sdjwtkit.KeystoreKeyProvider
import sdjwtkit.UserAuthentication
import sdjwtkit.VerifierTrust
import sdjwtkit.Wallet
import sdjwtkit.WalletOptions
import sdjwtkit.erase
import sdjwtkit.open
import java.time.Duration

/** An issuer whose users sign in must know this client id and its redirect URI. */
private const val CLIENT_ID = "example-wallet"
const val REDIRECT_SCHEME = "example.wallet"

suspend fun openWallet(app: WalletApplication, prompt: KeyPrompt): Wallet = withContext(Dispatchers.IO) {
    val store = CredentialStore.open(app)
    val keyOptions = keyOptions(app)
    val verifiers = VerifierTrust(app.anchors("verifiers"), registered = listOf(app.examples.verifier.registration()))
    val options = WalletOptions(
        issuers = app.anchors("issuers").fold(app.examples.issuer.trust()) { trust, pem -> trust.withAnchors(pem) },
        clientId = CLIENT_ID,
        redirectUri = "$REDIRECT_SCHEME:/signed-in",
        // Where each signature needs a prompt, so would each copy of a batch.
        copies = if (keyOptions.unlockedFor == null) 1 else 10,
    )
    Wallet(store, KeystoreKeyProvider(prompt, keyOptions), verifiers, options, app.transport)
}

/** Destroys every card and its keys: the way on when the store's own key is lost. */
suspend fun eraseWallet(context: Context): Unit = withContext(Dispatchers.IO) {
    CredentialStore.erase(context)
    KeystoreKey.aliases().filter { it.startsWith("sdjwt-") }.forEach(KeystoreKey::delete)
}

/** See assets/trust/README.txt. */
private fun Context.anchors(role: String): List<String> =
    assets.list("trust/$role").orEmpty().map { name -> assets.open("trust/$role/$name").reader().use { it.readText() } }

private fun keyOptions(context: Context): KeyOptions {
    val device = KeystoreCapabilities.of(context)
    val options = KeyOptions(strongBox = device.hasStrongBox, authentication = UserAuthentication.BIOMETRIC)
    // Before Android 11, only a biometric can unlock a key, and only for one signature.
    if (device.obstacleTo(UserAuthentication.BIOMETRIC_OR_SCREEN_LOCK) == KeyFault.UNSUPPORTED) return options
    return options.withAuthentication(UserAuthentication.BIOMETRIC_OR_SCREEN_LOCK)
        .withUnlockedFor(Duration.ofSeconds(15))
}
