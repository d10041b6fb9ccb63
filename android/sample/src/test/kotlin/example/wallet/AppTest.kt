package example.wallet

import android.content.Intent
import androidx.compose.ui.test.hasSetTextAction
import androidx.compose.ui.test.hasText
import androidx.compose.ui.test.isEnabled
import androidx.compose.ui.test.junit4.createEmptyComposeRule
import androidx.compose.ui.test.onFirst
import androidx.compose.ui.test.performClick
import androidx.compose.ui.test.performTextReplacement
import androidx.core.net.toUri
import androidx.test.core.app.ActivityScenario
import androidx.test.platform.app.InstrumentationRegistry
import org.junit.After
import org.junit.Rule
import org.robolectric.Shadows.shadowOf
import org.robolectric.shadows.ShadowLooper
import sdjwtkit.phone.PhoneTest

const val ISSUER = "https://issuer.example"
const val RESPONSE = "https://cinema.example/response"

/** Drives the app as its user does, on a simulated phone. */
abstract class AppTest : PhoneTest() {
    @get:Rule(order = 1)
    val compose = createEmptyComposeRule()

    var activity: ActivityScenario<MainActivity>? = null
        private set

    val peers get() = app as TestApplication
    val offerLink get() = peers.examples.issuer.link()
    val requestLink get() = peers.examples.verifier.link()
    val cardKeys get() = phone.keystore.aliases.filter { it.startsWith("sdjwt-") }

    @After
    fun quit() {
        activity?.close()
    }

    /** Starts with a new `Wallet`, from the icon or from a link. */
    fun start(link: String? = null, flags: Int = 0) {
        quit()
        val intent = link?.let(::intentFor) ?: Intent(app, MainActivity::class.java)
        activity = ActivityScenario.launch(intent.addFlags(flags))
    }

    /** A link that comes while the app runs. */
    fun open(link: String) {
        val instrumentation = InstrumentationRegistry.getInstrumentation()
        activity!!.onActivity { instrumentation.callActivityOnNewIntent(it, intentFor(link)) }
    }

    /** As a browser sends it, so the manifest must have a filter for it. */
    private fun intentFor(link: String): Intent {
        val intent = Intent(Intent.ACTION_VIEW, link.toUri()).addCategory(Intent.CATEGORY_BROWSABLE)
        return intent.setComponent(checkNotNull(intent.resolveActivity(app.packageManager)) { "no filter takes it" })
    }

    /** The keys have locked again when this returns. */
    fun startWithCards() {
        start(offerLink)
        accept()
        see("Added to your wallet")
        see("copies left")
        phone.lockScreen.letPass(60)
    }

    fun accept(code: String = "1234") {
        type(code)
        tap("Accept")
    }

    fun type(code: String) {
        see("Offer from")
        compose.onNode(hasSetTextAction()).performTextReplacement(code)
    }

    fun share() {
        open(requestLink)
        tap("Share")
    }

    fun tap(text: String) {
        val button = compose.onAllNodes(hasText(text) and isEnabled())
        waitFor(text) { button.fetchSemanticsNodes().isNotEmpty() }
        button.onFirst().performClick()
    }

    fun count(text: String): Int = compose.onAllNodes(hasText(text, substring = true)).fetchSemanticsNodes().size

    fun see(text: String) = waitFor(text) { count(text) > 0 }

    /** The URL that the app has handed to a browser. */
    fun browsed(): String {
        var url: String? = null
        waitFor("the browser") {
            url = shadowOf(app).nextStartedActivity?.dataString
            url?.startsWith("https:") == true
        }
        return url!!
    }

    /** The library works on other threads, which Compose does not wait for. */
    fun waitFor(what: String, condition: () -> Boolean) = compose.waitUntil(what, timeoutMillis = 30_000) {
        ShadowLooper.idleMainLooper()
        condition()
    }
}
