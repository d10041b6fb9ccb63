package sdjwtkit

import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.launch
import org.junit.jupiter.api.AfterEach
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertFalse
import org.junit.jupiter.api.Assertions.assertTrue
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.assertThrows
import sdjwtkit.support.LoopbackServer
import sdjwtkit.support.assertContains
import sdjwtkit.support.drip
import sdjwtkit.support.flood
import sdjwtkit.support.httpClient
import sdjwtkit.support.respond
import sdjwtkit.support.suspending
import sdjwtkit.support.testTls
import java.net.Authenticator
import java.net.CookieHandler
import java.net.CookieManager
import java.net.PasswordAuthentication
import java.net.Proxy
import java.net.URI
import java.net.URL

/** Every URL here, refused or not, leads to a server that the test itself has started on the loopback address. */
class HttpsTransportTest {
    private val client = httpClient
    private val server = LoopbackServer()
    private val transport = HttpsTransport(testTls.socketFactory)

    @AfterEach
    fun stop() {
        server.close()
        CookieHandler.setDefault(null)
        Authenticator.setDefault(null)
    }

    private fun get(url: String) = HttpRequest("GET", url, emptyList(), ByteArray(0), 100, 60_000, true)

    private fun post(url: String) = get(url).copy(
        method = "POST",
        headers = listOf(HttpHeader("Content-Type", "text/plain")),
        body = "secret".toByteArray(),
    )

    private suspend fun assertFails(words: String, request: HttpRequest, with: Transport = transport) =
        assertThrows<FetchException> { with.send(request) }.also { assertContains(words, it.message.orEmpty()) }

    @Test
    fun `the client under test is the one that was asked for`() {
        assertContains(client, URL(server.url("/")).openConnection(Proxy.NO_PROXY).javaClass.name)
    }

    @Test
    fun `a request has its own headers and body, and nothing about the software or the user`() = suspending {
        transport.send(post(server.document("/a?b=%0d%0a|", "")))
        val head = server.requests.single().map(String::trim) - setOf("Cache-Control: no-cache", "Pragma: no-cache")
        val expected = setOf(
            "POST /a?b=%0d%0a| HTTP/1.1",
            "Host: 127.0.0.1:${server.port}",
            "Content-Type: text/plain",
            "Content-Length: 6",
            "Accept: */*",
            "Accept-Encoding: identity",
            "Connection: close",
            "User-Agent:",
        )
        assertEquals(expected, head.toSet())
        assertEquals(listOf("secret"), server.bodies)
    }

    @Test
    fun `any status comes back with its headers and body, and no redirect is followed`() = suspending {
        val headers = listOf("Location" to "/elsewhere", "Nonce" to "1", "Nonce" to "2", "Content-Length" to "2")
        val lines = headers.map { (name, value) -> "$name: $value" }.toTypedArray()
        val statuses = listOf(200, 201, 302, 303, 307, 308, 400, 401, 404, 408, 500, 503)
        for (status in statuses) {
            val url = server.on("/") { respond(status, *lines, body = "{}") }
            for (request in listOf(get(url), post(url))) {
                val response = transport.send(request)
                assertEquals(status to "{}", response.status to response.body.decodeToString())
                assertEquals(headers, response.headers.map { it.name to it.value })
            }
        }
        assertEquals(2 * statuses.size, server.requests.size)
    }

    @Test
    fun `an answer may have no body`() = suspending {
        for (status in listOf(200, 204, 400)) {
            val response = transport.send(post(server.on("/") { respond(status, "Content-Length: 0") }))
            assertEquals(status to 0, response.status to response.body.size)
        }
    }

    @Test
    fun `a request whose connection breaks is not sent again`() = suspending {
        val url = server.on("/") {}
        assertFails("", post(url))
        assertFails("", get(url))
        assertEquals(listOf("POST", "GET"), server.requests.map { it[0].substringBefore(' ') })
    }

    @Test
    fun `a challenge does not make the app's authenticator repeat a request`() = suspending {
        Authenticator.setDefault(
            object : Authenticator() {
                override fun getPasswordAuthentication() = PasswordAuthentication("user", CharArray(1) { 'x' })
            },
        )
        val url = server.on("/") { respond(401, "WWW-Authenticate: Basic realm=\"a\"", "Content-Length: 0") }
        runCatching { transport.send(post(url)) }
        assertEquals(1, server.requests.size)
    }

    @Test
    fun `the app's cookie manager neither keeps a cookie nor sends one`() = suspending {
        val cookies = CookieManager().also(CookieHandler::setDefault)
        val url = server.on("/") { respond(200, "Set-Cookie: a=1; HttpOnly", "Set-Cookie: b=2; Path=/x") }
        repeat(2) { transport.send(get(url)) }
        assertEquals(emptyList<Any>(), cookies.cookieStore.cookies)
        cookies.put(URI(url), mapOf("Set-Cookie" to listOf("own=1")))
        assertFails("cookie", get(url))
        assertEquals(listOf("own"), cookies.cookieStore.cookies.map { it.name })
        assertEquals(listOf(false, false), server.requests.map { head -> head.any { it.startsWith("Cookie") } })
    }

    @Test
    fun `reading stops one byte past the limit`() = suspending {
        suspend fun sizeOf(url: String) = transport.send(get(url)).body.size
        assertEquals(100, sizeOf(server.document("/", "x".repeat(100))))
        assertEquals(101, sizeOf(server.document("/", "x".repeat(5000))))
        assertEquals(101, sizeOf(server.on("/") { flood("HTTP/1.1 200 -\r\n\r\n", "x") }))
        assertEquals(101, sizeOf(server.on("/") { flood("HTTP/1.1 500 -\r\n\r\n", "x") }))
        val large = get(server.document("/", "x".repeat(1_000_000))).copy(maxBytes = Int.MAX_VALUE)
        assertEquals(1_000_000, transport.send(large).body.size)
    }

    @Test
    fun `headers without an end are cut off`() = suspending {
        val words = "headers are larger"
        assertFails(words, get(server.on("/") { flood("HTTP/1.1 200 -\r\nA: ", "x") }))
        assertFails(words, post(server.on("/") { flood("HTTP/1.1 200 -\r\n", "A: ${"x".repeat(999)}\r\n") }))
        val chunked = "HTTP/1.1 200 -\r\nTransfer-Encoding: chunked\r\n\r\n"
        assertFalse(assertFails("", get(server.on("/") { flood("${chunked}1;", "x") })).isUnreachable)
    }

    @Test
    fun `rubbish is a failure that quotes neither it nor the URL`() = suspending {
        val answers = listOf(
            "Erika Mustermann\r\n\r\n",
            "HTTP/1.1 Erika\r\n\r\n",
            "HTTP/1.1 200 -\r\nTransfer-Encoding: chunked\r\n\r\nErika\r\n",
            "HTTP/1.1 200 -\r\nContent-Length: 9\r\n\r\nErika",
        )
        for (answer in answers) {
            val failure = assertFails("", post(server.on("/Erika") { write(answer.toByteArray()) }))
            assertFalse("Erika" in failure.stackTraceToString(), failure.stackTraceToString())
        }
        assertEquals(answers.size, server.requests.size)
    }

    @Test
    fun `a server that drips is cut off at the timeout`() = suspending {
        val hasty = post(server.on("/") { drip() }).copy(timeoutMillis = 1000)
        assertTrue(assertFails("within 1000 ms", hasty).isUnreachable)
    }

    @Test
    fun `cancelling the coroutine closes the connection`() = suspending {
        val asked = CompletableDeferred<Unit>()
        val hungUp = CompletableDeferred<Unit>()
        val url = server.on("/") { asked.complete(Unit).also { drip(hungUp) } }
        launch { transport.send(post(url).copy(maxBytes = Int.MAX_VALUE)) }.also { asked.await() }.cancelAndJoin()
        hungUp.await()
    }

    @Test
    fun `a request that breaks a rule opens no connection`() = suspending {
        val url = server.document("/", "")
        assertFails("internal address", get(url).copy(allowsInternalHosts = false))
        assertFails(
            "internal address",
            get("https://issuer.example.com:${server.port}/").copy(allowsInternalHosts = false),
        )
        assertFails("not HTTPS", get(url.replace("https", "http")))
        assertFails("user name", get(url.replace("//", "//user@")))
        assertFails("malformed", get("$url HTTP/1.1\r\nA: b"))
        assertFails("IllegalArgument", get(url).copy(headers = listOf(HttpHeader("A", "b\r\nC: d"))))
        assertEquals(0, server.connections.get())
    }

    @Test
    fun `the server is told its name, and its certificate must be trusted and have that name`() = suspending {
        assertFails("SSLHandshakeException", post(server.document("/", "")), HttpsTransport())
        assertFails("", post("https://issuer.example.com:${server.port}/"))
        assertEquals("issuer.example.com", server.serverNames.last())
        assertEquals(0, server.requests.size)
    }

    @Test
    fun `as a fetcher it follows redirects under the retrieval rules`() = suspending {
        suspend fun fetch(url: String, internal: Boolean = true) =
            transport.fetch(FetchRequest(url, "*/*", 100, internal)).decodeToString()

        suspend fun assertNotFetched(words: String, url: String, internal: Boolean = true) =
            assertThrows<FetchException> { fetch(url, internal) }.also { assertContains(words, it.message.orEmpty()) }
        server.document("/a/end", "here")
        assertEquals("here", fetch(server.redirect("/a/start", "end")))
        assertNotFetched("internal", server.url("/a/end"), internal = false)
        assertNotFetched("redirects more than", server.redirect("/loop", "/loop"))
        assertNotFetched("HTTPS", server.redirect("/plain", "http://127.0.0.1:${server.port}/"))
        assertNotFetched("100 bytes", server.document("/large", "x".repeat(101)))
        // The name is not in the tests' hosts file.
        val dead = "https://unknown.example.com:${server.port}/"
        assertTrue(assertNotFetched("resolved", dead).isUnreachable)
        assertFalse(assertNotFetched("resolved", server.redirect("/dead", dead)).isUnreachable)
    }
}
