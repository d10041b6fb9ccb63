package example.wallet

import androidx.annotation.StringRes
import sdjwtkit.ErrorCode
import sdjwtkit.INVALID_REQUEST
import sdjwtkit.KeyFault
import sdjwtkit.REFUSED_BY_PEER
import sdjwtkit.Refreshed
import sdjwtkit.SIGNER_CANCELLED
import sdjwtkit.SdJwtException
import sdjwtkit.TRANSPORT
import sdjwtkit.UNTRUSTED_ISSUER
import sdjwtkit.UNTRUSTED_VERIFIER
import sdjwtkit.code
import sdjwtkit.keyFault
import sdjwtkit.peerError

/** What to tell the user, and whether the same offer or request is worth another try. */
class Advice(@param:StringRes val text: Int, val canRetry: Boolean = false)

/** The exception's own message is for the log, and a peer's text is not shown. */
fun SdJwtException.advice(): Advice = when (code) {
    ErrorCode.SIGNER_CANCELLED -> Advice(R.string.cancelled, canRetry = true)

    ErrorCode.TRANSPORT -> Advice(R.string.no_answer, canRetry = true)

    ErrorCode.REFUSED_BY_PEER ->
        if (peerError?.error == "invalid_grant") Advice(R.string.wrong_code, true) else Advice(R.string.refused)

    ErrorCode.UNTRUSTED_ISSUER -> Advice(R.string.untrusted_issuer)

    ErrorCode.UNTRUSTED_VERIFIER -> Advice(R.string.untrusted_verifier)

    ErrorCode.INVALID_REQUEST -> Advice(R.string.invalid_link)

    else -> when (keyFault) {
        KeyFault.KEY_LOST -> Advice(R.string.key_lost)
        KeyFault.NO_SCREEN_LOCK, KeyFault.NOT_ENROLLED -> Advice(R.string.set_up_lock)
        KeyFault.LOCKED_OUT, KeyFault.LOCKED_OUT_UNTIL_PIN -> Advice(R.string.locked_out, canRetry = true)
        KeyFault.DEVICE_LOCKED, KeyFault.INTERRUPTED, KeyFault.UNAVAILABLE -> Advice(R.string.try_later, true)
        else -> Advice(R.string.failed)
    }
}

@StringRes
fun List<Refreshed>.summary(): Int = when {
    any { it.claimsChanged } -> R.string.claims_changed
    any { it.needsSignIn } -> R.string.needs_sign_in
    any { it.failure != null } -> R.string.refresh_failed
    any { it.isDeferred } -> R.string.awaited
    else -> R.string.refreshed
}
