package example.wallet

import androidx.biometric.BiometricPrompt
import androidx.compose.ui.semantics.SemanticsNode
import androidx.compose.ui.semantics.SemanticsProperties
import androidx.compose.ui.test.assertIsNotEnabled
import androidx.compose.ui.test.onNodeWithTag
import androidx.compose.ui.test.onNodeWithText
import example.wallet.examples.example
import example.wallet.examples.field
import example.wallet.examples.json
import org.json.JSONObject
import org.junit.Assert.assertEquals
import org.junit.Test
import java.io.IOException

class RequestTest : AppTest() {
    private val responses get() = peers.sent.filter { it.url == RESPONSE }

    private fun rowsUnder(title: String) = compose.onNodeWithTag(title).fetchSemanticsNode().let(::textsOf)

    private fun textsOf(node: SemanticsNode): List<String> =
        node.config.getOrElse(SemanticsProperties.Text) { emptyList() }.takeIf { it.size == 2 }
            ?.let { listOf(it.joinToString(": ")) } ?: node.children.flatMap(::textsOf)

    private fun linkOf(verifier: AnchoredPeer, claim: String = "name"): String {
        val request = JSONObject()
            .put("client_id", verifier.clientId)
            .put("response_type", "vp_token")
            .put("response_mode", "direct_post")
            .put("response_uri", "https://verifier.example/response")
            .put("nonce", "n-0S6_WzA2Mj")
            .put("dcql_query", JSONObject(app.assets.example("query.json").replace("\"name\"", "\"$claim\"")))
        return "haip-vp://?client_id=${verifier.clientId}&request=${verifier.sign("oauth-authz-req+jwt", request)}"
    }

    @Test
    fun `the consent screen says who asks and has all three lists, and declining shows no prompt`() {
        startWithCards()
        tap("Example request")
        listOf("Example Cinema", "a key that this wallet knows", "goes to cinema.example").forEach(::see)
        assertEquals(listOf("Name: Alex Example", "Over 18: Yes", "Town: Exampleton"), rowsUnder("Asked for"))
        assertEquals(listOf("Postcode: EX1 2MP"), rowsUnder("Comes along"))
        assertEquals(listOf("Issued by: Example Registry"), rowsUnder("Always shown"))
        assertEquals(0, count("can recognize this card"))

        tap("Decline")
        tap("History")
        see("Declined")
        assertEquals("access_denied", responses.single().field("error"))
        assertEquals(1, phone.prompts.size)
    }

    @Test
    fun `sharing takes a prompt and a copy, opens the redirect, and is in the history`() {
        startWithCards()
        peers.answers[RESPONSE] = { request ->
            peers.usual.send(request).copy(body = """{"redirect_uri": "https://cinema.example/seat"}""".toByteArray())
        }
        start(requestLink)
        tap("Share")
        see("2 copies left")
        assertEquals("https://cinema.example/seat", browsed())
        assertEquals(listOf(null, "Example Cinema"), phone.prompts.map { it.subtitle })

        tap("History")
        listOf("Example Cinema", "Shared", "Identity card: Name, Over 18, Town, Postcode, Issued by").forEach(::see)
        assertEquals(0, count("Alex"))
    }

    @Test
    fun `the consent screen and its prompt outlive rotations`() {
        startWithCards()
        phone.onPrompt {}
        open(requestLink)
        see("Share with")
        activity!!.recreate()
        tap("Share")
        waitFor("the prompt") { phone.prompts.size == 2 }
        activity!!.recreate()
        phone.prompts.last().enterPin()
        see("Your answer was sent")
    }

    @Test
    fun `a link that comes during a prompt waits its turn`() {
        startWithCards()
        phone.onPrompt {}
        share()
        waitFor("the prompt") { phone.prompts.size == 2 }
        open(offerLink)
        phone.prompts.last().touchSensor()
        see("Offer from")
        assertEquals(1, responses.size)
    }

    @Test
    fun `a cancelled prompt and a lockout are told apart, and cost no copy`() {
        startWithCards()
        phone.onPrompt { end(BiometricPrompt.ERROR_USER_CANCELED) }
        share()
        see("Cancelled")

        phone.onPrompt { end(BiometricPrompt.ERROR_LOCKOUT) }
        tap("Share")
        see("Too many attempts")
        assertEquals(0, responses.size)

        phone.onPrompt { touchSensor() }
        tap("Share")
        see("2 copies left")
    }

    @Test
    fun `a response that got no answer is sent again, with the same copy`() {
        startWithCards()
        peers.answers[RESPONSE] = { throw IOException() }
        share()
        see("No answer came")
        peers.answers.clear()
        tap("Share")
        see("2 copies left")
        assertEquals(2, responses.size)
        assertEquals(responses[0].field("vp_token"), responses[1].field("vp_token"))
    }

    @Test
    fun `the example verifier refuses a response to an older request, and the history says so`() {
        startWithCards()
        val (older, _) = List(2) { requestLink }
        open(older)
        tap("Share")
        see("The other side refused")
        tap("History")
        see("Sent, and refused")
    }

    @Test
    fun `a missing card is shown, and the verifier hears nothing until the user declines`() {
        start(requestLink)
        listOf("urn:example:identity", "You have no such card").forEach(::see)
        compose.onNodeWithText("Share").assertIsNotEnabled()
        assertEquals(0, peers.sent.size)
        activity!!.onActivity { it.onBackPressedDispatcher.onBackPressed() }
        see("Nothing was shared")
        assertEquals("access_denied", responses.single().field("error"))
    }

    @Test
    fun `a verifier under an anchor is named by its certificate, and a missing claim by its path`() {
        val verifier = AnchoredPeer(app, "verifiers")
        startWithCards()
        open(linkOf(verifier, claim = "height"))
        listOf("Certified by CN=Android Keystore Key", "does not have: height").forEach(::see)

        peers.answers["https://verifier.example/response"] = { json("{}") }
        open(linkOf(verifier))
        tap("Share")
        see("Your answer was sent")
    }

    @Test
    fun `an issuers' anchor vouches for no request, and a faulty link is refused`() {
        start(linkOf(AnchoredPeer(app, "issuers")))
        see("does not trust that verifier")
        open("openid4vp://?nonsense")
        see("That link is faulty")
        assertEquals(0, peers.sent.size)
    }

    @Test
    fun `copies run out with no word to the issuer, until the user refreshes`() {
        startWithCards()
        peers.sent.clear()
        for (left in listOf("2 copies left", "1 copy left", "0 copies left")) {
            share()
            see(left)
        }
        open(requestLink)
        see("Every copy of your card has been shown")
        tap("Decline")
        see("Nothing was shared")
        assertEquals(setOf(RESPONSE), peers.sent.map { it.url }.toSet())

        tap("Refresh")
        see("up to date")
        waitFor("new copies") { count("3 copies left") == 2 }
        assertEquals(6, cardKeys.size)
    }
}
