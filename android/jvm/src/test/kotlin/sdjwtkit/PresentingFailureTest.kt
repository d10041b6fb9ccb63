package sdjwtkit

import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancel
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.launch
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertFalse
import org.junit.jupiter.api.Assertions.assertNull
import org.junit.jupiter.api.Assertions.assertSame
import org.junit.jupiter.api.Assertions.assertTrue
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.assertThrows
import sdjwtkit.support.LoopbackFlowTest
import sdjwtkit.support.TestVerifier
import sdjwtkit.support.assertRefused
import sdjwtkit.support.base64Url
import sdjwtkit.support.drip
import sdjwtkit.support.flood
import sdjwtkit.support.newKey
import sdjwtkit.support.respond
import sdjwtkit.support.respondByDefault
import sdjwtkit.support.signerOf
import sdjwtkit.support.suspending
import java.io.IOException
import java.io.OutputStream

/** A verifier that misbehaves, a key that fails, and a caller that cancels. */
class PresentingFailureTest : LoopbackFlowTest() {
    private class Fault(val code: ErrorCode, val words: String, val answer: OutputStream.() -> Unit)

    private val faults = listOf(
        Fault(ErrorCode.TRANSPORT, "no answer") {},
        Fault(ErrorCode.TRANSPORT, "no answer") { write("Erika Mustermann\r\n\r\n".toByteArray()) },
        Fault(ErrorCode.TRANSPORT, "no answer") { flood("HTTP/1.1 200 -\r\nErika: ", "x") },
        Fault(ErrorCode.REFUSED_BY_PEER, "redirect") { respond(307, "Location: /Erika") },
        Fault(ErrorCode.REFUSED_BY_PEER, "error") { respond(500, body = "<p>Erika") },
        Fault(ErrorCode.LIMIT_EXCEEDED, "bytes") { flood("HTTP/1.1 200 -\r\n\r\n", "Erika") },
        Fault(ErrorCode.INVALID_REQUEST, "") { respond(200, body = "<p>Erika") },
    )

    private inline fun assertFails(code: ErrorCode, step: FlowStep, words: String = "", call: () -> Any?) =
        assertRefused(code, words, call).also { error ->
            assertEquals(step, error.step)
            val printed = error.stackTraceToString() + error.peerError + error.errorResponse
            assertFalse("Erika" in printed, printed)
        }

    private fun signingWith(onSign: suspend Signer.(ByteArray) -> ByteArray) = object : KeyProvider by keys {
        override suspend fun signer(key: HolderKey) =
            keys.signer(key).let { real -> signerOf(real) { real.onSign(it) } }
    }

    private suspend fun CoroutineScope.assertCancelled(call: suspend () -> Unit) =
        assertTrue(launch { call() }.apply { join() }.isCancelled)

    @Test
    fun `a request_uri that misbehaves is asked once, and gives an error that does not quote it`() = suspending {
        val before = storeFiles()
        for (fault in faults) {
            val link = linkTo(fault.answer)
            val error = assertFails(fault.code, FlowStep.REQUEST_URI, fault.words) { wallet().readRequest(link) }
            assertNull(error.errorResponse)
        }
        assertEquals(faults.size to before, server.requests.size to storeFiles())
    }

    @Test
    fun `a response_uri that misbehaves is posted to once, and gives an error that does not quote it`() = suspending {
        for (fault in faults) {
            onResponse(fault.answer)
            val request = wallet().readRequest(link()).allowingReuse()
            assertFails(fault.code, FlowStep.RESPONSE, fault.words) { request.respondByDefault() }
        }
        assertEquals(faults.size to 2 * faults.size, responses().size to server.requests.size)
    }

    @Test
    fun `a slow verifier is cut off at the wallet's timeout`() = suspending {
        val hasty = wallet(options.withTimeoutMillis(700))
        assertFails(ErrorCode.TRANSPORT, FlowStep.REQUEST_URI, "700 ms") { hasty.readRequest(linkTo { drip() }) }
        val request = library.request("response_uri" to onResponse { drip() })
        assertFails(ErrorCode.TRANSPORT, FlowStep.RESPONSE, "700 ms") {
            hasty.readRequest(library.link("request" to request)).respondByDefault()
        }
        assertEquals(listOf(null, null), events.map { it.httpStatus })
    }

    @Test
    fun `by default a link to an internal host opens no connection`() = suspending {
        val byName = library.link("request_uri" to "https://issuer.example.com:${server.port}/")
        for (link in listOf(link(), byName)) {
            assertFails(ErrorCode.TRANSPORT, FlowStep.REQUEST_URI, "internal") {
                wallet(WalletOptions()).readRequest(link)
            }
        }
        assertEquals(0, server.connections.get())
    }

    @Test
    fun `the peer's error is in fields of its own`() = suspending {
        onResponse { respond(401, body = """{"error":"invalid_request","error_description":"Erika is unknown"}""") }
        val request = wallet().readRequest(link())
        val error = assertFails(ErrorCode.REFUSED_BY_PEER, FlowStep.RESPONSE) { request.respondByDefault() }
        assertEquals(PeerError(401, "invalid_request", "Erika is unknown"), error.peerError)
        assertEquals(listOf(Outcome.REFUSED) to "invalid_request", outcomes() to events.last().peerError)
    }

    @Test
    fun `a faulty request is answered only when the app says so, and a forged one never`() = suspending {
        val unknown = base64Url("""{"type":"unknown","credential_ids":["id"]}""".toByteArray())
        val error = assertRefused(ErrorCode.INVALID_REQUEST) {
            wallet().readRequest(link("transaction_data" to listOf(unknown)))
        }
        assertEquals(FlowStep.REQUEST to 0, error.step to responses().size)
        wallet().sendError(error.errorResponse!!)
        assertEquals("invalid_transaction_data", responses().single()["error"].asString)

        val forged = library.link("request" to TestVerifier().request("response_uri" to server.url("/response")))
        val refusal =
            assertFails(ErrorCode.UNTRUSTED_VERIFIER, FlowStep.AUTHENTICATION) { wallet().readRequest(forged) }
        assertNull(refusal.errorResponse)
    }

    @Test
    fun `a response is sent again without a second signature or copy`() = suspending {
        var signatures = 0
        val request = wallet(keys = signingWith { sign(it).also { signatures++ } }).readRequest(link())
        onResponse {}
        assertFails(ErrorCode.TRANSPORT, FlowStep.RESPONSE) { request.respondByDefault() }
        assertFails(ErrorCode.TRANSPORT, FlowStep.RESPONSE) { request.respondByDefault() }
        assertEquals(listOf(Outcome.UNCONFIRMED), outcomes())
        onResponse { respond(200, body = "{}") }
        assertEquals(Outcome.SENT, request.resend().outcome)
        assertEquals(List(3) { server.bodies[0] }, server.bodies)
        assertEquals(listOf(1, 1, listOf(Outcome.SENT)), listOf(signatures, copiesLeft(), outcomes()))
    }

    @Test
    fun `what an app's transport throws is the cause, and its words stay out of the message`() = suspending {
        val cause = IOException("Erika")
        val error = assertRefused(ErrorCode.TRANSPORT, "IOException") {
            wallet(transport = { throw cause }).readRequest(link())
        }
        assertSame(cause, error.cause)
        assertFalse("Erika" in "$error$events")
    }

    @Test
    fun `a key that fails, is refused or is the wrong one spends and sends nothing`() = suspending {
        val before = storeFiles()
        val cause = IOException()
        suspend fun failure(code: ErrorCode, keys: KeyProvider) =
            assertFails(code, FlowStep.SIGNING) { wallet(keys = keys).readRequest(link()).respondByDefault() }
        assertSame(cause, failure(ErrorCode.SIGNER_FAILED, signingWith { throw cause }).cause)
        failure(ErrorCode.SIGNER_CANCELLED, signingWith { throw SdJwtException(ErrorCode.SIGNER_CANCELLED, "no") })
        failure(ErrorCode.SIGNER_FAILED, signingWith { newKey().sign(it) })
        failure(ErrorCode.KEY_MISMATCH, SoftwareKeys().apply { create(listOf("a", "b")) })
        assertEquals(before to 0, storeFiles() to responses().size)
    }

    @Test
    fun `cancelling while the request is fetched or traced leaves the store as it was`() = suspending {
        val before = storeFiles()
        val asked = CompletableDeferred<Unit>()
        val hungUp = CompletableDeferred<Unit>()
        val slow = linkTo { asked.complete(Unit).also { drip(hungUp) } }
        launch { wallet().readRequest(slow) }.also { asked.await() }.cancelAndJoin()
        hungUp.await()
        assertCancelled {
            val caller = currentCoroutineContext()
            wallet { caller.cancel() }.readRequest(link()).respondByDefault()
        }
        assertEquals(before to 0, storeFiles() to responses().size)
    }

    @Test
    fun `cancelling before the last signature is back leaves the store as it was, and the request open`() = suspending {
        val before = storeFiles()
        var onSign: suspend () -> Unit = {}
        val request = wallet(keys = signingWith { sign(it).also { onSign() } }).readRequest(link())
        assertCancelled { currentCoroutineContext().cancel().also { request.respondByDefault() } }
        // A signer that waits, then one that ignores the cancellation.
        val prompted = CompletableDeferred<Unit>()
        onSign = { prompted.complete(Unit).also { awaitCancellation() } }
        launch { request.respondByDefault() }.also { prompted.await() }.cancelAndJoin()
        onSign = { currentCoroutineContext().cancel() }
        assertCancelled { request.respondByDefault() }
        assertEquals(before to 0, storeFiles() to responses().size)

        onSign = {}
        assertEquals(Outcome.SENT, request.respondByDefault().outcome)
    }

    @Test
    fun `cancelling a response that is on its way keeps its copy spent, and it can be sent again`() = suspending {
        val posted = CompletableDeferred<Unit>()
        val hungUp = CompletableDeferred<Unit>()
        onResponse { posted.complete(Unit).also { drip(hungUp) } }
        val request = wallet().readRequest(link())
        launch { request.respondByDefault() }.also { posted.await() }.cancelAndJoin()
        hungUp.await()
        assertEquals(listOf(Outcome.UNCONFIRMED) to 1, outcomes() to copiesLeft())
        onResponse { respond(200) }
        assertEquals(Outcome.SENT to 1, request.resend().outcome to copiesLeft())
    }

    @Test
    fun `a cancelled removal closes its flow, and leaves its keys to pruning`() = suspending {
        val flow = WalletSteps(store, library.registered, options).remove(id)
        val cancelling = object : KeyProvider by keys {
            override suspend fun delete(name: String) = currentCoroutineContext().cancel()
        }
        assertCancelled { FlowDriver(cancelling, https, null).drive { flow } }
        assertThrows<IllegalStateException> { flow.advance() }
        assertEquals(setOf("a", "b"), store.prune().toSet())
    }
}
