package example.wallet

import android.content.Intent
import android.net.Uri
import androidx.biometric.BiometricPrompt
import androidx.compose.ui.test.assertIsNotEnabled
import androidx.compose.ui.test.onNodeWithText
import androidx.core.net.toUri
import example.wallet.examples.example
import example.wallet.examples.field
import example.wallet.examples.json
import org.json.JSONObject
import org.junit.Assert.assertEquals
import org.junit.Test
import org.robolectric.shadows.ShadowLooper
import java.util.Base64
import java.util.concurrent.TimeUnit

class OfferTest : AppTest() {
    private fun linkTo(edit: JSONObject.() -> Unit) = "openid-credential-offer://?credential_offer=" +
        Uri.encode(JSONObject(app.assets.example("offer.json")).apply(edit).toString())

    private fun editMetadata(name: String, asset: String, edit: JSONObject.() -> Unit) {
        peers.answers["$ISSUER/.well-known/$name"] = { json(JSONObject(app.assets.example(asset)).apply(edit)) }
    }

    private fun seeBothCards() = waitFor("both cards") { count("3 copies left") == 2 }

    @Test
    fun `an offer shows its host and cards under both schemes, and declining spends nothing`() {
        for (link in listOf(offerLink, offerLink.replace("openid-credential-offer:", "haip-vci:"))) {
            start(link)
            listOf(
                "issuer.example",
                "Example Registry",
                "Identity card",
                "cannot hold “Driving licence”",
            ).forEach(::see)
            compose.onNodeWithText("Accept").assertIsNotEnabled()
            tap("Decline")
            see("No cards yet")
        }
        assertEquals(setOf("GET"), peers.sent.map { it.method }.toSet())
    }

    @Test
    fun `a wrong code is tried again, and both batches take one prompt`() {
        start()
        tap("Example offer")
        accept("0000")
        see("did not accept the code")
        accept()
        seeBothCards()
        assertEquals("Confirm to get cards", phone.prompts.single().title)
        assertEquals(6, cardKeys.size)
        assertEquals(emptyList<String>(), peers.passedOn)
    }

    @Test
    fun `a cancelled prompt leaves the offer open, and no key`() {
        phone.onPrompt { end(BiometricPrompt.ERROR_USER_CANCELED) }
        start(offerLink)
        accept()
        see("Cancelled")
        assertEquals(emptyList<String>(), cardKeys)

        phone.onPrompt { touchSensor() }
        tap("Accept")
        seeBothCards()
        assertEquals(1, peers.sent.count { it.url == "$ISSUER/token" })
    }

    @Test
    fun `a rotation keeps the offer and its code, and reads the link once`() {
        start(offerLink)
        type("1234")
        activity!!.recreate()
        tap("Accept")
        seeBothCards()
        assertEquals(1, peers.sent.count { it.url.endsWith("openid-credential-issuer") })
    }

    @Test
    fun `a code that was typed for one offer does not go to the next`() {
        start(offerLink)
        type("9876")
        see("9876")
        open(offerLink)
        waitFor("an empty field") { count("9876") == 0 }
    }

    @Test
    fun `the list of recent apps does not open the old link again`() {
        start(offerLink, Intent.FLAG_ACTIVITY_LAUNCHED_FROM_HISTORY)
        tap("History")
        see("not answered any request")
        assertEquals(0, peers.sent.size)
    }

    @Test
    fun `the browser's redirect comes back to a new wallet, and counts once`() {
        editMetadata("oauth-authorization-server", "server.json") {
            put("authorization_endpoint", "$ISSUER/authorize").remove("grant_types_supported")
        }
        start(linkTo { put("grants", JSONObject("""{"authorization_code": {}}""")) })
        see("sign in with your browser")
        tap("Sign in")
        val url = browsed().toUri()
        assertEquals("/authorize", url.path)

        val redirect = "${url.getQueryParameter("redirect_uri")}?code=granted&state=${url.getQueryParameter("state")}"
        start(redirect)
        seeBothCards()
        open(redirect)
        see("no longer valid")
        assertEquals("granted", peers.sent.single { it.url == "$ISSUER/token" }.field("code"))
    }

    private fun startDeferred() {
        editMetadata("openid-credential-issuer", "issuer.json") {
            put("deferred_credential_endpoint", "$ISSUER/deferred")
        }
        peers.answers["$ISSUER/credential"] = { request ->
            peers.answers["$ISSUER/deferred"] = { peers.usual.send(request) }
            json("""{"transaction_id": "later", "interval": 2}""", status = 202)
        }
        start(linkTo { getJSONArray("credential_configuration_ids").remove(1) })
        accept()
        see("still preparing")
    }

    @Test
    fun `a deferred card comes while the app is open`() {
        startDeferred()
        waitFor("the card") {
            ShadowLooper.idleMainLooper(100, TimeUnit.MILLISECONDS)
            count("3 copies left") == 1
        }
        assertEquals(0, count("still preparing"))
    }

    @Test
    fun `a deferred card comes at the next start`() {
        startDeferred()
        quit()
        // The core reads the real clock.
        Thread.sleep(2000)
        start()
        see("3 copies left")
    }

    private fun acceptCardSignedUnder(role: String) {
        val signer = AnchoredPeer(app, role)
        peers.answers["$ISSUER/credential"] = { request ->
            val proof = JSONObject(request.body.decodeToString()).getJSONObject("proofs").getJSONArray("jwt")[0]
            val header = JSONObject(Base64.getUrlDecoder().decode("$proof".substringBefore('.')).decodeToString())
            val claims = JSONObject(app.assets.example("claims.json")).getJSONObject("identity")
                // For its own name, the example issuer's pinned key alone counts.
                .put("iss", "https://anchored.example")
                .put("cnf", JSONObject().put("jwk", header["jwk"]))
            json("""{"credentials": [{"credential": "${signer.sign("dc+sd-jwt", claims)}~"}]}""")
        }
        start(linkTo { getJSONArray("credential_configuration_ids").remove(1) })
        accept()
    }

    @Test
    fun `a lone card under an issuers' anchor is kept, with a warning when it is shown`() {
        acceptCardSignedUnder("issuers")
        see("shown again and again")
        open(requestLink)
        see("can recognize this card")
    }

    @Test
    fun `a verifiers' anchor vouches for no card`() {
        acceptCardSignedUnder("verifiers")
        see("does not trust that issuer")
        assertEquals(emptyList<String>(), cardKeys)
    }

    @Test
    fun `any other host goes to the network`() {
        start(linkTo { put("credential_issuer", "https://other.example") })
        see("No answer came")
        assertEquals(listOf("https://other.example/.well-known/openid-credential-issuer"), peers.passedOn)
    }
}
