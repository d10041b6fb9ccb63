package example.wallet

import androidx.biometric.BiometricPrompt
import androidx.fragment.app.FragmentActivity
import sdjwtkit.KeyPrompt
import sdjwtkit.UnlockRequest

/** Unlocks a Keystore key with androidx.biometric: to answer [verifier], or with none to get cards. */
class BiometricKeyPrompt(private val activity: FragmentActivity, private val verifier: String?) : KeyPrompt {
    override fun show(request: UnlockRequest) {
        // Once the activity has stopped, the prompt would neither appear nor call back.
        if (activity.supportFragmentManager.isStateSaved) return request.failed(BiometricPrompt.ERROR_CANCELED, null)

        val info = BiometricPrompt.PromptInfo.Builder()
            .setTitle(activity.getString(if (verifier == null) R.string.prompt_receive else R.string.prompt_share))
            .setSubtitle(verifier)
            .setAllowedAuthenticators(request.allowedAuthenticators)
            // The screen lock takes the place of this button, and Android refuses a prompt with both.
            .apply { if (!request.allowsScreenLock) setNegativeButtonText(activity.getString(R.string.decline)) }
            .build()
        val prompt = BiometricPrompt(activity, Callback(request))
        when (val signature = request.signature) {
            null -> prompt.authenticate(info)
            else -> prompt.authenticate(info, BiometricPrompt.CryptoObject(signature))
        }
        request.cancellation.setOnCancelListener { activity.runOnUiThread(prompt::cancelAuthentication) }
    }

    private class Callback(private val request: UnlockRequest) : BiometricPrompt.AuthenticationCallback() {
        override fun onAuthenticationSucceeded(result: BiometricPrompt.AuthenticationResult) = request.succeeded()

        override fun onAuthenticationError(code: Int, message: CharSequence) = request.failed(code, message)
    }
}
