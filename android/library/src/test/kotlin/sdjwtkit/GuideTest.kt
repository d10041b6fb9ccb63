package sdjwtkit

import android.hardware.biometrics.BiometricPrompt
import androidx.fragment.app.FragmentActivity
import guide.JavaWallet
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.future.await
import kotlinx.coroutines.launch
import kotlinx.coroutines.yield
import org.junit.Test
import org.robolectric.Robolectric
import sdjwtkit.phone.PhoneTest
import sdjwtkit.phone.Prompt
import sdjwtkit.support.CLAIMS
import sdjwtkit.support.MIXED_QUERY
import sdjwtkit.support.NAME_QUERY
import sdjwtkit.support.assertContains
import sdjwtkit.support.assertPresents
import sdjwtkit.support.assertRefused
import sdjwtkit.support.bound
import sdjwtkit.support.credentialFor
import sdjwtkit.support.issuerKey
import sdjwtkit.support.newKey
import sdjwtkit.support.refusal
import sdjwtkit.support.statusClaim
import sdjwtkit.support.statusListOf
import sdjwtkit.support.trust
import sdjwtkit.support.vcIssuer
import sdjwtkit.support.verifier
import kotlin.test.assertEquals
import kotlin.test.assertNull
import kotlin.test.assertTrue

/** The package `guide` is the Kotlin and the Java of docs/android.md and docs/android-keys.md. */
class GuideTest : PhoneTest() {
    private val issuerJwk = issuerKey.publicKey.jwk()

    private suspend fun proveAge(token: String) = guide.proveAge(app, token, issuerJwk, bound.audience, bound.nonce)

    @Test
    fun `a credential is issued, presented and verified`() = inApp {
        val presentation = proveAge(guide.issueAge(issuerKey, guide.enrol()))
        assertTrue(guide.isAdult(presentation, issuerJwk, bound.audience, bound.nonce))
        assertEquals("Cancel", phone.prompts.single().negativeLabel)
    }

    @Test
    fun `the consent screen lists the personal claims`() = inApp {
        val selection = credentialFor(newKey().publicKey).select("address.city", keyBinding = bound)
        assertEquals(listOf("address.city: Köln"), guide.consentLines(selection))
    }

    @Test
    fun `the advice tells cancellation from an invalidated key`() = inApp {
        val token = guide.issueAge(issuerKey, guide.enrol())
        phone.onPrompt { end(BiometricPrompt.BIOMETRIC_ERROR_USER_CANCELED) }
        assertContains("Nothing was shared", guide.advice(refusal { proveAge(token) }))
        phone.onPrompt { end(BiometricPrompt.BIOMETRIC_ERROR_LOCKOUT) }
        assertContains("half a minute", guide.advice(refusal { proveAge(token) }))
        phone.lockScreen.enrolFinger()
        assertContains("key is gone", guide.advice(refusal { proveAge(token) }))
    }

    @Test
    fun `the advice says that a key went with the screen lock`() = inApp {
        val token = guide.issueAge(issuerKey, guide.enrol())
        phone.lockScreen.remove()
        assertContains("key is gone", guide.advice(refusal { proveAge(token) }))
    }

    @Test
    fun `a store is started again only when its key is lost`() = inApp {
        val copy = HeldCopy(credentialFor(null), null)
        guide.openOrStartAgain(app).add(listOf(copy), CopyPolicy.REUSABLE)
        phone.keystore.fails = { true }
        refusal { guide.openOrStartAgain(app) }
        phone.keystore.fails = { false }
        assertEquals(1, guide.openOrStartAgain(app).list().size)
        phone.keystore.lose("sdjwtkit-store-wallet")
        assertEquals(0, guide.openOrStartAgain(app).list().size)
    }

    @Test
    fun `the strongest options make a key, whatever the phone has`() {
        phone.fitStrongBox()
        assertEquals(SecurityLevel.STRONGBOX, KeystoreKey.create("a", guide.strongestOptions(app)).securityLevel)
        assertEquals(UserAuthentication.BIOMETRIC_OR_SCREEN_LOCK, guide.strongestOptions(app).authentication)
        phone.lockScreen.remove()
        assertEquals("b", KeystoreKey.create("b", guide.strongestOptions(app)).alias)
    }

    @Test
    fun `the androidx prompt unlocks a key, and its button and a cancelled call dismiss it`() {
        val activity = Robolectric.buildActivity(FragmentActivity::class.java).setup().get()
        val options = KeyOptions(authentication = UserAuthentication.BIOMETRIC)
        val key = KeystoreKey.create("key", options).withPrompt(guide.androidxPrompt(activity, "Share"))
        inApp {
            assertPresents(key)
            assertEquals("Share", phone.prompts.single().title)
            phone.onPrompt { pressNegativeButton() }
            assertRefused(ErrorCode.SIGNER_CANCELLED) { assertPresents(key) }
            val shown = CompletableDeferred<Prompt>()
            phone.onPrompt { shown.complete(this) }
            launch { assertPresents(key) }.also { shown.await() }.cancel()
            while (shown.await().isShowing) yield()
        }
    }

    @Test
    fun `a Java app enrols, presents and reads a failure`() = inApp {
        val token = guide.issueAge(issuerKey, JavaWallet.enrol().await())
        fun proveAge() = JavaWallet.proveAge(app, token, issuerJwk, bound.audience, bound.nonce)
        assertTrue(guide.isAdult(proveAge().await(), issuerJwk, bound.audience, bound.nonce))
        suspend fun advice() = proveAge().handle { _, failure -> JavaWallet.advice(failure) }.await()
        phone.onPrompt { pressNegativeButton() }
        assertEquals("signer_cancelled", advice())
        phone.lockScreen.remove()
        assertContains("new credential", advice())
    }

    /** These credentials have no status, so the guide's fetcher is never called. */
    @Test
    fun `a batch is kept, and answers a query only with consent`() = inApp {
        val aliases = listOf("a", "b")
        val tokens = vcIssuer.issueBatch(CLAIMS, aliases.map { BatchCopy(KeystoreKey.create(it).publicKey) }, issuerKey)
        guide.receive(app, Holder(trust, Policy(vc = true)), tokens, aliases)
        val request = DcqlRequest(NAME_QUERY, bound)
        assertNull(guide.respond(app, request) { false })
        val presented = verifier.verifyVpToken(guide.respond(app, request) { true }!!, request)
        assertEquals("Erika", presented.single().verified["given_name"]?.text)
    }

    @Test
    fun `what was shown is listed, and the key of a spent copy is deleted`() = inApp {
        val aliases = listOf("a", "b")
        val tokens = vcIssuer.issueBatch(CLAIMS, aliases.map { BatchCopy(KeystoreKey.create(it).publicKey) }, issuerKey)
        guide.receive(app, Holder(trust, Policy(vc = true)), tokens, aliases)
        val store = guide.openRecording(app)
        val answer = store.find(DcqlRequest(NAME_QUERY, bound)).run { answer(defaultChoice()) }
        val spent = answer.prepare().keys().single().name
        answer.present(KeystoreKeyring())
        assertEquals(listOf("given_name"), guide.shownTo(store, bound.audience))
        assertEquals(emptyList(), guide.shownTo(store, "https://other.example"))
        guide.tidy(store)
        assertEquals(aliases - spent, aliases.filter { KeystoreKey.load(it) != null })
    }

    @Test
    fun `a tolerated credential is sent beside an mdoc, which the verifier's own code judges`() = inApp {
        val key = newKey()
        val token = vcIssuer.issue(CLAIMS, key.publicKey, issuerKey).removeSuffix("~")
        val store = CredentialStore.open(app)
        store.add(listOf(HeldCopy(guide.lenientHolder(trust).importCredential(token), null)), CopyPolicy.REUSABLE)
        val request = DcqlRequest(MIXED_QUERY, bound)
        val vpToken = guide.respondWithMdoc(store, request, { key }, "bWRvYw")
        val presented = guide.verifyWithMdoc(verifier, vpToken, request) { it.presentation == "bWRvYw" }
        assertEquals("Erika", presented!!.single().verified["given_name"]?.text)
        assertNull(guide.verifyWithMdoc(verifier, vpToken, request) { false })
    }

    @Test
    fun `the advice names a status that an application defines`() = inApp {
        val token = vcIssuer.issue("""{"vct":"urn:example:id",${statusClaim(0)}}""", null, issuerKey)
        val error = refusal { guide.lenientHolder(trust).importCredential(token) { statusListOf(3).toByteArray() } }
        assertContains("the status 3.", guide.advice(error))
    }

    @Test
    fun `an SD-Cha-Cha credential is received and presented`() = inApp {
        val key = KeystoreKey.create("key", KeyOptions(keyAgreement = true))
        val issuer = Issuer(IssuerOptions(concealAll = true, format = Format.SD_CHA_CHA))
        val credential = guide.receiveChaCha(trust, issuer.issue(CLAIMS, key.publicKey, issuerKey), key)
        val selection = credential.select("given_name", keyBinding = bound)
        val verified = Verifier(trust, Policy(format = Format.SD_CHA_CHA)).verify(selection.present(key), bound)
        assertEquals("Erika", verified["given_name"]?.text)
    }
}
