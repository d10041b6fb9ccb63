package sdjwtkit

import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.withContext
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertFalse
import org.junit.jupiter.api.Assertions.assertNull
import org.junit.jupiter.api.Assertions.assertSame
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.assertThrows
import sdjwtkit.support.CLAIMS
import sdjwtkit.support.LoopbackFlowTest
import sdjwtkit.support.MIXED_QUERY
import sdjwtkit.support.NAME_QUERY
import sdjwtkit.support.NONCE
import sdjwtkit.support.assertRefused
import sdjwtkit.support.base64Url
import sdjwtkit.support.fieldsOf
import sdjwtkit.support.issuerKey
import sdjwtkit.support.json
import sdjwtkit.support.respond
import sdjwtkit.support.respondByDefault
import sdjwtkit.support.suspending
import sdjwtkit.support.trust
import sdjwtkit.support.vcIssuer
import java.io.IOException
import java.util.concurrent.Executors

/** The wallet's calls, with a verifier that keeps the rules. */
class PresentingTest : LoopbackFlowTest() {
    @Test
    fun `three calls take a link to an encrypted response, which the history records`() = suspending {
        val request = wallet().readRequest(link())
        assertEquals("Library" to Authentication.REGISTERED_KEY, request.verifier.run { name to authentication })
        val choice = request.matches.defaultChoice()
        assertEquals(listOf("Erika"), choice.single().preview().requested.map { it.text })
        assertEquals(1, server.requests.size)

        val result = request.respond(choice)
        assertEquals(Outcome.SENT to server.url("/done"), result.outcome to result.redirectUri)
        assertEquals(listOf("Erika"), library.namesIn(responses().single()["vp_token"].toString()))
        val entry = wallet().store.history().entries.single()
        assertEquals(Outcome.SENT to "Library", entry.outcome to entry.verifierName)
        assertEquals(Authentication.REGISTERED_KEY to 1, entry.authentication to copiesLeft())
        assertRefused(ErrorCode.INVALID_ARGUMENT, "has been answered") { request.respond(choice) }
    }

    @Test
    fun `no header names the software or the user's language`() = suspending {
        wallet().readRequest(link()).respondByDefault()
        val needed = "Host Connection Accept Accept-Encoding Content-Type Content-Length Cache-Control Pragma".split(
            " ",
        )
        val others = server.requests.flatMap { it.drop(1) }.filter { it.substringBefore(':') !in needed }
        assertEquals(listOf("User-Agent:", "User-Agent:"), others.map(String::trim))
    }

    @Test
    fun `a request is fetched by POST, with the wallet's metadata and nonce`() = suspending {
        val uri = server.on("/request") {
            val nonce = fieldsOf(server.bodies.single()).getValue("wallet_nonce")
            val request = library.request("response_uri" to server.url("/response"), "wallet_nonce" to nonce)
            respond(200, "Content-Type: application/oauth-authz-req+jwt", body = request)
        }
        val request = wallet().readRequest(library.link("request_uri" to uri, "request_uri_method" to "post"))
        assertEquals(library.clientId, request.verifier.clientId)
        assertEquals(setOf("wallet_metadata", "wallet_nonce"), fieldsOf(server.bodies.single()).keys)
    }

    @Test
    fun `declining and having no match look the same, and spend nothing`() = suspending {
        assertEquals(Outcome.DECLINED, wallet().readRequest(link()).decline().outcome)
        val unmet = wallet().readRequest(link("dcql_query" to json(NAME_QUERY.replace("given_name", "height"))))
        assertEquals(MissingReason.CLAIMS, unmet.matches.queries().single().missing.single().reason)
        unmet.decline()
        assertEquals(List(2) { json("""{"error":"access_denied"}""") }, responses())
        assertEquals(List(2) { Outcome.DECLINED } to 2, outcomes() to copiesLeft())
    }

    @Test
    fun `transaction data and the verifier's own information are shown, and the data can be rejected`() = suspending {
        val payment = """{"type":"payment","credential_ids":["id"],"amount":"-1"}"""
        val link = link(
            "transaction_data" to listOf(base64Url(payment.toByteArray())),
            "verifier_info" to listOf(mapOf("format" to "jwt", "data" to "a.b.c")),
        )
        val paying = options.withTransactionTypes(listOf(TransactionType("payment", listOf("amount"))))
        val request = wallet(paying).readRequest(link)
        assertEquals(payment, request.transactions.single().json)
        assertEquals("a.b.c", request.verifierInfo.single().unverifiedData)
        request.rejectTransactionData()
        assertEquals("invalid_transaction_data", responses().single()["error"].asString)
    }

    @Test
    fun `an mdoc gets its handover, and goes into the same response`() = suspending {
        val wallet = wallet(options.withOtherFormats(listOf(OtherFormat("mso_mdoc"))))
        val request = wallet.readRequest(link("dcql_query" to json(MIXED_QUERY)))
        assertEquals(NONCE to server.url("/response"), request.handover.run { nonce to responseUri })
        assertEquals(32, request.handover.jwkThumbprint?.size)
        assertFalse(request.matches.canBeMet())
        val mixed = request.use { it.handlingExternally(it.otherFormats.map(ExternalQuery::id)) }
        mixed.respond(mixed.matches.defaultChoice(), listOf(ExternalPresentation("mdl", "bWRvYw")))
        val vpToken = responses().single()["vp_token"].asJsonObject
        assertEquals(setOf("id", "mdl") to json("""["bWRvYw"]"""), vpToken.keySet() to vpToken["mdl"])
    }

    @Test
    fun `a spent batch is offered again only when reuse is allowed`() = suspending {
        repeat(2) { wallet().readRequest(link()).respondByDefault() }
        val request = wallet().readRequest(link())
        assertFalse(request.matches.canBeMet())
        assertEquals(Outcome.SENT, request.allowingReuse().respondByDefault().outcome)
    }

    @Test
    fun `a tolerance lifts its refusal, and is listed`() = suspending {
        val link = link("nonce" to "a+b/c=")
        assertRefused(ErrorCode.INVALID_REQUEST, "unsafe-characters") { wallet().readRequest(link) }
        val tolerances = listOf(Tolerance.UNSAFE_CHARACTERS)
        assertEquals(tolerances, wallet(options.withTolerances(tolerances)).readRequest(link).tolerated)
    }

    @Test
    fun `the Digital Credentials API is answered without a connection, for a website and for an app`() = suspending {
        for (origin in listOf("https://verifier.example", "android:apk-key-hash:a+b/c")) {
            val json = library.dcApiRequest(origin)
            assertRefused(ErrorCode.INVALID_REQUEST, "origin") { wallet().readDcApiRequest(json, "https://a.example") }
            val request = wallet().readDcApiRequest(json, origin)
            assertEquals(origin, request.verifier.origin)
            assertEquals(listOf("Erika"), library.namesInDcApi(request.respondByDefault().dcApiResponse!!, origin))
        }
        assertEquals(List(2) { Outcome.ANSWERED } to 0, outcomes() to server.connections.get())
    }

    @Test
    fun `a plain list answers too, and has no store`() = suspending {
        val token = vcIssuer.issue(CLAIMS, keys.create(listOf("own")).single(), issuerKey)
        val wallet = Wallet(listOf(Holder(trust).importCredential(token)), keys, library.registered)
        val url = wallet.readRequest(library.fragmentLink()).respondByDefault().redirectUri!!
        assertEquals(listOf("Erika"), library.namesIn(fieldsOf(url.substringAfter('#')).getValue("vp_token")))
        assertRefused(ErrorCode.INVALID_ARGUMENT) { wallet.store }
    }

    @Test
    fun `the trace has each exchange and nothing that was sent, and cannot fail the flow`() = suspending {
        val wallet = wallet { events.add(it).also { error("a faulty logger") } }
        assertEquals(Outcome.SENT, wallet.readRequest(link()).respondByDefault().outcome)
        val expected = listOf(
            listOf(FlowStep.REQUEST_URI, "GET", server.url("/request"), 200),
            listOf(FlowStep.RESPONSE, "POST", server.url("/response"), 200),
        )
        assertEquals(expected, events.map { listOf(it.step, it.method, it.url, it.httpStatus) })
        assertFalse("Erika" in "$events" || "eyJ" in "$events", "$events")
    }

    @Test
    fun `the app's code runs in the caller's context, and the core's steps on another thread`() = suspending {
        Executors.newSingleThreadExecutor().asCoroutineDispatcher().use { main ->
            withContext(main) {
                val threads = mutableListOf<Thread>()
                val driver = FlowDriver(keys, https, trace = { threads += Thread.currentThread() })
                val steps = WalletSteps(store, library.registered, options)
                driver.read { steps.readRequest(link()).also { threads += Thread.currentThread() } }
                assertEquals(listOf(false, true), threads.map { it == Thread.currentThread() })
            }
        }
    }

    @Test
    fun `a flow is closed when it ends, and a request by its owner`() = suspending {
        val flow = WalletSteps(store, library.registered, options).readRequest(link())
        val request = FlowDriver(keys, https, null).read { flow }
        assertThrows<IllegalStateException> { flow.advance() }
        request.close()
        assertThrows<IllegalStateException> { request.matches.canBeMet() }
        assertThrows<IllegalStateException> { request.decline() }
        assertEquals(Outcome.SENT, wallet().use { it.readRequest(link()) }.respondByDefault().outcome)
    }

    @Test
    fun `pruning deletes the key of a spent copy, and removing the rest`() = suspending {
        suspend fun keysLeft() = listOf("a", "b").count { runCatching { keys.find(it) }.isSuccess }
        wallet().readRequest(link()).respondByDefault()
        wallet().prune()
        assertEquals(1, keysLeft())
        wallet().remove(id)
        assertEquals(0 to 0, keysLeft() to store.list().size)
    }

    @Test
    fun `a key that cannot be deleted keeps no other, and pruning tries it again`() = suspending {
        val cause = IOException("Erika")
        val failing = object : KeyProvider by keys {
            override suspend fun delete(name: String) = if (name == "a") throw cause else keys.delete(name)
        }
        val error = assertRefused(ErrorCode.SIGNER_FAILED, "IOException") { wallet(keys = failing).remove(id) }
        assertEquals(FlowStep.REMOVAL, error.step)
        assertSame(cause, error.cause)
        assertNull(error.peerError)
        keys.find("a")
        assertRefused(ErrorCode.SIGNER_FAILED) { keys.find("b") }
        wallet().prune()
        assertRefused(ErrorCode.SIGNER_FAILED) { keys.find("a") }
    }
}
