package sdjwtkit

import android.app.Activity
import android.content.Intent
import android.net.Uri
import org.junit.Test
import org.robolectric.Robolectric
import org.robolectric.Shadows.shadowOf
import sdjwtkit.phone.PhoneTest
import sdjwtkit.support.TX_CODE
import sdjwtkit.support.TestIssuer
import sdjwtkit.support.TestVerifier
import sdjwtkit.support.assertRefused
import sdjwtkit.support.trust
import kotlin.test.assertEquals
import kotlin.test.assertIs
import kotlin.test.assertNull

/** The Kotlin of docs/receiving.md, and of docs/android.md on getting credentials. */
class ReceivingGuideTest : PhoneTest() {
    private val issuer = TestIssuer()
    private val library = TestVerifier()

    private suspend fun wallet() =
        Wallet(CredentialStore.open(app), guide.batchKeys(app), library.registered, guide.options(trust), issuer)

    @Test
    fun `an offer with a code is stored after one prompt, and refreshed`() = inApp {
        val wallet = wallet()
        assertIs<IssuanceStep.Stored>(guide.receive(wallet, issuer.offer(needsCode = true)) { TX_CODE })
        assertEquals(1, phone.prompts.size)
        repeat(2) { library.ask(wallet) }
        issuer.brokenPath = "/credential"
        assertEquals(1, guide.needingTheUser(wallet).size)
        issuer.brokenPath = null
        assertEquals(emptyList(), guide.needingTheUser(wallet))
        assertEquals(4, wallet.store.list().single().copiesLeft)
    }

    @Test
    fun `a sign-in goes to the browser, and its redirect comes back as an intent`() {
        val activity = Robolectric.buildActivity(Activity::class.java).create().get()
        inApp {
            guide.openBrowser(activity, guide.receive(wallet(), issuer.offerWithSignIn()) { error("it has no code") })
            val url = shadowOf(activity).nextStartedActivity.dataString!!
            val redirect = Intent(Intent.ACTION_VIEW, Uri.parse(issuer.signIn(url)))
            assertNull(guide.onRedirect(wallet(), Intent(Intent.ACTION_MAIN)))
            assertIs<IssuanceStep.Stored>(guide.onRedirect(wallet(), redirect))
            assertRefused(ErrorCode.INVALID_REQUEST) { guide.onRedirect(wallet(), redirect) }
        }
    }
}
