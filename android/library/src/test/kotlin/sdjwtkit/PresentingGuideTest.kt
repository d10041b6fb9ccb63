package sdjwtkit

import android.app.Activity
import android.content.Intent
import android.content.pm.Signature
import android.content.pm.SigningInfo
import android.credentials.CredentialOption
import android.service.credentials.CallingAppInfo
import android.service.credentials.CredentialProviderService
import android.service.credentials.GetCredentialRequest
import androidx.credentials.DigitalCredential
import androidx.credentials.ExperimentalDigitalCredentialApi
import androidx.credentials.GetDigitalCredentialOption
import androidx.credentials.provider.PendingIntentHandler
import org.junit.Test
import org.robolectric.Robolectric
import org.robolectric.Shadows.shadowOf
import sdjwtkit.phone.PhoneTest
import sdjwtkit.phone.unsignedCertificate
import sdjwtkit.support.NAME_QUERY
import sdjwtkit.support.TestVerifier
import sdjwtkit.support.addBatch
import sdjwtkit.support.assertContains
import sdjwtkit.support.ecPair
import sdjwtkit.support.fieldsOf
import sdjwtkit.support.refusal
import sdjwtkit.support.respondByDefault
import sdjwtkit.support.sha256
import java.util.Base64
import kotlin.test.assertEquals
import kotlin.test.assertFailsWith
import kotlin.test.assertTrue

/** The Kotlin of docs/presenting.md, and of docs/android.md on answering a verifier. */
@OptIn(ExperimentalDigitalCredentialApi::class)
class PresentingGuideTest : PhoneTest() {
    private val pair = ecPair("secp256r1")
    private val certificate = unsignedCertificate(pair.public, challenge = null)
    private val library = TestVerifier(SoftwareKey.parse(pem("PRIVATE KEY", pair.private.encoded)), certificate)

    private val callerCertificate = "the caller's certificate".toByteArray()
    private val browsers = """{"apps":[{"type":"android","info":{"package_name":"example.browser","signatures":[
        {"build":"release","cert_fingerprint_sha256":"${sha256(callerCertificate).joinToString(":") {
        "%02X".format(it)
    }}"}]}}]}"""

    private fun pem(label: String, der: ByteArray) =
        "-----BEGIN $label-----\n${Base64.getMimeEncoder().encodeToString(der)}\n-----END $label-----\n"

    private suspend fun openWallet() = guide.openWallet(app, pem("CERTIFICATE", certificate))
        .apply { store.addBatch(KeystoreKeyProvider(options = eachUse), "a", "b") }

    /** The provider's activity, as Credential Manager starts it from Android 14. */
    private fun activityFor(requestJson: String, caller: String, origin: String?): Activity {
        val signing = SigningInfo().also { shadowOf(it).setSignatures(arrayOf(Signature(callerCertificate))) }
        val option = GetDigitalCredentialOption(requestJson)
            .run { CredentialOption.Builder(type, requestData, candidateQueryData).build() }
        val request = GetCredentialRequest(CallingAppInfo(caller, signing, origin), listOf(option))
        val intent = Intent().putExtra(CredentialProviderService.EXTRA_GET_CREDENTIAL_REQUEST, request)
        return Robolectric.buildActivity(Activity::class.java, intent).create().get()
    }

    private fun assertAnswers(activity: Activity, origin: String) {
        inApp { guide.answerPlatform(activity, openWallet(), browsers) { it.respondByDefault() } }
        val response = PendingIntentHandler.retrieveGetCredentialResponse(shadowOf(activity).resultIntent)!!
        assertEquals(
            listOf("Erika"),
            library.namesInDcApi((response.credential as DigitalCredential).credentialJson, origin),
        )
        assertTrue(activity.isFinishing && shadowOf(activity).resultCode == Activity.RESULT_OK)
    }

    @Test
    fun `a link is answered with consent, and declined without it or without a match`() = inApp {
        val wallet = openWallet()
        suspend fun fieldsFor(query: String, consents: Boolean, shown: List<String>): Map<String, String> {
            val url = guide.answer(wallet, library.fragmentLink(query)) { verifier, previews ->
                assertEquals(Authentication.CERTIFICATE, verifier.authentication)
                assertEquals(shown, previews.flatMap { it.requested }.map { it.text })
                consents
            }
            return fieldsOf(url!!.substringAfter('#'))
        }
        val denied = mapOf("error" to "access_denied")
        assertEquals(denied, fieldsFor(NAME_QUERY, false, listOf("Erika")))
        assertEquals(denied, fieldsFor(NAME_QUERY.replace("given_name", "height"), true, emptyList()))
        assertEquals(
            listOf("Erika"),
            library.namesIn(fieldsFor(NAME_QUERY, true, listOf("Erika")).getValue("vp_token")),
        )
        assertEquals(1, phone.prompts.size)
    }

    @Test
    fun `a response that got no answer is sent again, if the user wants that`() = inApp {
        var posts = 0
        val flaky = Transport {
            if (++posts <
                4
            ) {
                throw FetchException("offline")
            } else {
                HttpResponse(200, emptyList(), ByteArray(0))
            }
        }
        val verifiers = VerifierTrust(listOf(pem("CERTIFICATE", certificate)))
        val wallet =
            Wallet(openWallet().store, KeystoreKeyProvider(UserPrompt(app, "Share")), verifiers, transport = flaky)
        val link = library.link("request" to library.request("response_uri" to "https://verifier.example/response"))
        suspend fun respond(again: Boolean) =
            wallet.readRequest(link).use { guide.respondPatiently(it, it.matches.defaultChoice()) { again } }
        assertEquals(ErrorCode.TRANSPORT, refusal { respond(again = false) }.code)
        assertEquals(Outcome.SENT, respond(again = true).outcome)
        assertEquals(4 to 2, posts to phone.prompts.size)
    }

    @Test
    fun `a website's request comes from Credential Manager, and its response goes back`() {
        val origin = "https://verifier.example"
        assertAnswers(activityFor(library.dcApiRequest(origin), "example.browser", "$origin:443"), origin)
    }

    @Test
    fun `an app's origin is the hash of its certificate`() {
        val hash = Base64.getEncoder().withoutPadding().encodeToString(sha256(callerCertificate))
        val origin = "android:apk-key-hash:$hash"
        assertAnswers(activityFor(library.dcApiRequest(origin), "example.app", origin = null), origin)
    }

    @Test
    fun `an app that is no known browser cannot name an origin`() {
        val origin = "https://verifier.example"
        val activity = activityFor(library.dcApiRequest(origin), "example.app", origin)
        assertContains(
            "allowlist",
            assertFailsWith<IllegalStateException> {
                assertAnswers(activity, origin)
            }.message!!,
        )
    }
}
