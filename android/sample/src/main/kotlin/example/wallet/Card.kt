package example.wallet

import androidx.annotation.StringRes
import sdjwtkit.CopyPolicy
import sdjwtkit.CredentialDisplay
import sdjwtkit.CredentialStatus
import sdjwtkit.KeyFault
import sdjwtkit.KeystoreKey
import sdjwtkit.SdJwtException
import sdjwtkit.SecurityLevel
import sdjwtkit.StoredCredential
import sdjwtkit.keyFault
import java.time.Instant

/** A stored credential, as the screens show it. One that is reusable has no [copiesLeft]. */
class Card(
    val id: String,
    val name: String,
    val display: CredentialDisplay?,
    val copiesLeft: Int?,
    val keyLevel: SecurityLevel?,
    @param:StringRes val problem: Int?,
)

/** Waits for the Keystore. */
fun StoredCredential.toCard(locales: List<String>): Card {
    val envelope = credential.envelope()
    val display = credential.display(locales)
    val key = keyNames.lastOrNull()?.let(::usableKey)
    return Card(
        id = id,
        name = display?.name ?: envelope.types.firstOrNull().orEmpty(),
        display = display,
        copiesLeft = copiesLeft.takeIf { policy != CopyPolicy.REUSABLE },
        keyLevel = key?.securityLevel,
        problem = when {
            key == null && keyNames.isNotEmpty() -> R.string.key_gone
            status == CredentialStatus.REVOKED -> R.string.revoked
            status == CredentialStatus.SUSPENDED -> R.string.suspended
            envelope.expiresAt?.isBefore(Instant.now()) == true -> R.string.expired
            else -> null
        },
    )
}

/** Removing the screen lock ends a key, and enrolling a finger may. Any other failure is no verdict on it. */
private fun usableKey(alias: String): KeystoreKey? = try {
    KeystoreKey.get(alias).takeUnless { it.isInvalidated() }
} catch (error: SdJwtException) {
    if (error.keyFault == KeyFault.KEY_LOST) null else throw error
}
