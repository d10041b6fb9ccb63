package sdjwtkit

import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.launch
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.io.TempDir
import sdjwtkit.support.ISSUER
import sdjwtkit.support.NONCE
import sdjwtkit.support.TX_CODE
import sdjwtkit.support.TestIssuer
import sdjwtkit.support.TestVerifier
import sdjwtkit.support.assertRefused
import sdjwtkit.support.attestationFor
import sdjwtkit.support.fieldsOf
import sdjwtkit.support.receiving
import sdjwtkit.support.signerOf
import sdjwtkit.support.suspending
import java.io.File
import java.io.IOException
import java.time.Instant
import java.util.Locale
import kotlin.test.assertEquals
import kotlin.test.assertFalse
import kotlin.test.assertIs
import kotlin.test.assertNotNull
import kotlin.test.assertNull
import kotlin.test.assertSame
import kotlin.test.assertTrue

class ReceivingTest {
    @TempDir
    lateinit var folder: File

    private val issuer = TestIssuer()
    private val library = TestVerifier()
    private val holderKeys = mutableSetOf<String>()
    private val clientKeys = mutableSetOf<String>()

    /** Called with each need of a flow that the app meets. A key has been made by then, and nothing else is done. */
    private var onNeed: suspend (String) -> Unit = {}

    private val keys = object : KeyProvider {
        private val kept = SoftwareKeys()

        override suspend fun create(names: List<String>) = kept.create(names).also {
            holderKeys += names
            onNeed("keys")
        }

        override suspend fun createClientKey(name: String) = kept.create(listOf(name)).single().also {
            clientKeys += name
            onNeed("client key")
        }

        override suspend fun find(name: String) = kept.find(name).let { key ->
            signerOf(key) { message ->
                onNeed(if (name in clientKeys) "client proof" else "proof")
                key.sign(message)
            }
        }

        override suspend fun delete(name: String) {
            onNeed("delete")
            kept.delete(name)
            holderKeys -= name
            clientKeys -= name
        }
    }

    /** A new wallet and store over the one folder, [later] seconds from now. */
    private fun wallet(attester: Attester? = null, later: Long = 0): Wallet {
        val now = Instant.now().plusSeconds(later)
        val transport = Transport { request ->
            onNeed(request.url.removePrefix(ISSUER))
            issuer.send(request)
        }
        val store = CredentialStore(folder.path, ByteArray(32)).atTime(now)
        return Wallet(store, keys, library.registered, attester, receiving.copy(now = now), transport)
    }

    private fun IssuanceStep.stored() = assertIs<IssuanceStep.Stored>(this).credentials.single()

    private suspend fun Wallet.receive(id: String = "id") = readOffer(issuer.offer(listOf(id))).use { it.accept() }

    private fun failAt(need: String, error: Exception) {
        onNeed = { if (it == need) throw error }
    }

    @Test
    fun `an offer is shown, and after a wrong code gives a batch that can be presented`() = suspending {
        val wallet = wallet()
        val offer = wallet.readOffer(issuer.offer(listOf("id", "mdl"), needsCode = true), listOf("en"))
        assertEquals(ISSUER to "Registry", offer.issuer to offer.issuerDisplay?.name)
        assertEquals(listOf("urn:example:id", null), offer.credentials.map { it.vct })
        assertNotNull(offer.credentials.last().unsupported)
        assertEquals(TransactionCode(isNumeric = true, length = 4, hint = "By letter"), offer.transactionCode)
        assertFalse(offer.needsBrowser || offer.hasSignedMetadata)
        assertEquals(emptySet(), holderKeys + clientKeys)

        val wrong = assertRefused(ErrorCode.REFUSED_BY_PEER) { offer.accept("0000") }
        assertEquals(FlowStep.TOKEN to "invalid_grant", wrong.step to wrong.peerError?.error)
        val stored = offer.accept(TX_CODE).stored()
        assertEquals(3 to 1, stored.copiesLeft to clientKeys.size)
        assertEquals(holderKeys, stored.keyNames.toSet())
        assertEquals(listOf("Erika"), library.ask(wallet))
    }

    @Test
    fun `displays are in the user's language`() = suspending {
        val before = Locale.getDefault(Locale.Category.DISPLAY)
        try {
            Locale.setDefault(Locale.Category.DISPLAY, Locale.GERMANY)
            assertEquals("Meldeamt", wallet().readOffer(issuer.offer()).issuerDisplay?.name)
            assertEquals("Meldeamt", wallet().readIssuer(ISSUER).issuerDisplay?.name)
        } finally {
            Locale.setDefault(Locale.Category.DISPLAY, before)
        }
    }

    @Test
    fun `only the chosen configurations are asked for`() = suspending {
        val offer = wallet(::attestationFor).readOffer(issuer.offer(listOf("id", "attested")))
        assertEquals(offer.accept(configurationIds = listOf("attested")).stored().keyNames.toSet(), holderKeys)
    }

    @Test
    fun `a sign-in that the wallet starts is resumed by another wallet, once`() = suspending {
        val offer = wallet().readIssuer(ISSUER, listOf("id"))
        assertTrue(offer.needsBrowser)
        val redirect = issuer.signIn(assertIs<IssuanceStep.Authorize>(offer.use { it.accept() }).url)
        assertEquals(3, wallet().resume(redirect).stored().copies)
        assertEquals(
            FlowStep.AUTHORIZATION,
            assertRefused(ErrorCode.INVALID_REQUEST) {
                wallet().resume(redirect)
            }.step,
        )
    }

    @Test
    fun `a deferred credential comes when it is due`() = suspending {
        issuer.defers = true
        assertEquals(60, assertIs<IssuanceStep.Deferred>(wallet().receive()).intervalSeconds)
        assertIs<IssuanceStep.Deferred>(wallet(later = 10).resume())
        assertEquals(wallet(later = 61).resume().stored().keyNames.toSet(), holderKeys)
    }

    @Test
    fun `after a cancelled prompt, resume carries on`() = suspending {
        failAt("proof", SdJwtException(ErrorCode.SIGNER_CANCELLED, "no"))
        assertEquals(FlowStep.PROOF, assertRefused(ErrorCode.SIGNER_CANCELLED) { wallet().receive() }.step)
        assertEquals(emptySet(), holderKeys)
        onNeed = {}
        assertEquals(3, wallet().resume().stored().copies)
    }

    @Test
    fun `cancelling at any step leaves no key without a use after a prune`() = suspending {
        val attester = Attester { onNeed("attestation").run { attestationFor(it) } }
        val needs = mutableListOf<String>()
        suspend fun forgetAll() {
            onNeed = {}
            // A flow that can be resumed keeps its client key for an hour.
            with(wallet(later = 3601)) {
                store.list().forEach { remove(it.id) }
                prune()
            }
            assertEquals(emptySet(), holderKeys + clientKeys)
        }
        onNeed = { needs += it }
        wallet(attester).receive()
        assertTrue(needs.containsAll(listOf("client key", "attestation", "/token", "keys", "proof", "/notification")))
        forgetAll()

        for ((index, need) in needs.withIndex()) {
            val reached = CompletableDeferred<Unit>()
            var count = 0
            onNeed = { if (count++ == index && reached.complete(Unit)) awaitCancellation() }
            val wallet = wallet(attester)
            launch { wallet.receive() }.also { reached.await() }.cancelAndJoin()
            wallet.prune()
            assertEquals(wallet.store.list().flatMap { it.keyNames }.toSet(), holderKeys, need)
            assertEquals(if (index > needs.indexOf("/token")) 1 else 0, clientKeys.size, need)
            assertEquals(if (index > needs.indexOf("/credential")) 3 else 0, holderKeys.size, need)
            forgetAll()
        }
    }

    @Test
    fun `a key provider that fails is the cause, and its keys are deleted`() = suspending {
        val broken = IllegalStateException("Erika")
        failAt("keys", broken)
        val error = assertRefused(ErrorCode.SIGNER_FAILED) { wallet().receive() }
        assertSame(broken, error.cause)
        assertFalse("Erika" in error.message.orEmpty())
        assertEquals(emptySet(), holderKeys + clientKeys)
    }

    @Test
    fun `a failure keeps its own cause when its keys cannot be deleted either`() = suspending {
        onNeed = { if (it == "/credential" || it == "delete") throw IOException(it) }
        assertEquals("/credential", assertRefused(ErrorCode.TRANSPORT) { wallet().receive() }.cause?.message)
        issuer.brokenPath = "/credential"
        failAt("delete", IOException())
        assertNull(assertRefused(ErrorCode.REFUSED_BY_PEER) { wallet().receive() }.cause)
    }

    @Test
    fun `the attester vouches for the wallet and for the keys`() = suspending {
        assertNotNull(wallet().readOffer(issuer.offer(listOf("id", "attested"))).credentials.last().unsupported)
        val signed = mutableMapOf<AttestationRequest, String>()
        val attester = Attester { request -> attestationFor(request).also { signed[request] = it } }
        val stored = wallet(attester).receive("attested").stored()
        val (ofWallet, ofKeys) = signed.keys.toList()
        assertEquals(AttestationKind.WALLET to clientKeys.toList(), ofWallet.kind to ofWallet.keyNames)
        assertEquals(signed[ofWallet], issuer.walletAttestation)
        assertEquals(AttestationKind.KEY to stored.keyNames.toSet(), ofKeys.kind to ofKeys.keyNames.toSet())
        assertEquals(NONCE to listOf("iso_18045_high"), ofKeys.nonce to ofKeys.keyStorage)
    }

    @Test
    fun `what an attester throws has a code by its kind, and its words stay in the cause`() = suspending {
        val codes = mapOf(IOException("Erika") to ErrorCode.TRANSPORT, Exception("Erika") to ErrorCode.SIGNER_FAILED)
        for ((thrown, code) in codes) {
            val error = assertRefused(code, "the attester failed") { wallet({ throw thrown }).receive() }
            assertSame(thrown, error.cause)
            assertFalse("Erika" in error.message.orEmpty())
        }
        assertRefused(ErrorCode.EXPIRED, "log in") {
            wallet({ throw SdJwtException(ErrorCode.EXPIRED, "log in") }).receive()
        }
        assertEquals(emptySet(), holderKeys + clientKeys)
    }

    @Test
    fun `a refresh gets more copies when few are left, and deletes the spent keys`() = suspending {
        val wallet = wallet()
        val id = wallet.receive().stored().id
        assertEquals(0, wallet.refresh().single().copiesAdded)
        repeat(2) { library.ask(wallet) }
        val refreshed = wallet.refresh(id).single()
        assertNull(refreshed.exception)
        assertEquals(3 to 4, refreshed.copiesAdded to refreshed.credential.copiesLeft)
        assertEquals(refreshed.credential.keyNames.toSet() to 4, holderKeys to holderKeys.size)
    }

    @Test
    fun `a credential that cannot be refreshed has an exception`() = suspending {
        val wallet = wallet().apply { receive() }
        repeat(2) { library.ask(wallet) }
        issuer.brokenPath = "/credential"
        val error = assertNotNull(wallet.refresh().single().exception)
        assertEquals(ErrorCode.REFUSED_BY_PEER to FlowStep.CREDENTIAL, error.code to error.step)
        assertEquals(503 to "busy", error.peerError?.httpStatus to error.peerError?.error)
    }

    @Test
    fun `a wallet over a list gets no credentials`() = suspending {
        val wallet = Wallet(emptyList(), keys, library.registered, receiving, issuer)
        assertRefused(ErrorCode.INVALID_ARGUMENT) { wallet.receive() }
    }

    @Test
    fun `toString shows no URL, state or key name`() = suspending {
        val wallet = wallet()
        val offer = wallet.readOffer(issuer.offerWithSignIn())
        val step = assertIs<IssuanceStep.Authorize>(offer.accept())
        val stored = wallet.resume(issuer.signIn(step.url))
        val names = holderKeys.toList()
        val needs = listOf(FlowProgress.NewKeys(names, false), FlowProgress.DeleteKeys(names))
        val text = listOf(offer, step, FlowProgress.Issued(step), stored, wallet.refresh(), needs).toString()
        for (secret in names + clientKeys + ISSUER + fieldsOf(step.url.substringAfter('?')).getValue("state")) {
            assertFalse(secret in text, text)
        }
    }
}
