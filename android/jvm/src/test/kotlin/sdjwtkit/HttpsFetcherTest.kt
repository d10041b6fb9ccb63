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
import sdjwtkit.support.assertRefused
import sdjwtkit.support.drip
import sdjwtkit.support.httpClient
import sdjwtkit.support.respond
import sdjwtkit.support.suspending
import sdjwtkit.support.testTls
import java.io.IOException
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.Proxy
import java.net.Socket
import java.net.URL
import java.time.Duration
import javax.net.ssl.SSLException

/** Every URL here, refused or not, leads to a server that the test itself has started on the loopback address. */
class HttpsFetcherTest {
    private val client = httpClient
    private val server = LoopbackServer()
    private val forbidden = LoopbackServer()
    private val loopback = setOf("127.0.0.1")
    private val fetcher = HttpsFetcher(tls = testTls.socketFactory, internalHosts = loopback)

    @AfterEach
    fun stop() {
        server.close()
        forbidden.close()
        assertEquals(0, forbidden.connections.get())
    }

    private suspend fun get(url: String, with: Fetcher = fetcher) =
        with.fetch(FetchRequest(url, "application/json", maxBytes = 100)).decodeToString()

    private suspend fun assertFails(words: String, url: String, with: Fetcher = fetcher) =
        assertContains(words, assertThrows<FetchException> { get(url, with) }.message.orEmpty())

    @Test
    fun `the client under test is the one that was asked for`() {
        assertContains(client, URL(server.document("/", "")).openConnection(Proxy.NO_PROXY).javaClass.name)
    }

    @Test
    fun `a request says what it accepts and nothing about the device`() = suspending {
        assertEquals("{}", get(server.document("/type?v=1", "{}")))
        val expected = listOf("GET /type?v=1 HTTP/1.1", "Accept: application/json", "User-Agent: SDJWTKit")
        assertTrue(server.requests.single().containsAll(expected), "${server.requests}")
    }

    @Test
    fun `by default an internal host is refused without a connection, by its address or by its name`() = suspending {
        val default = HttpsFetcher(tls = testTls.socketFactory)
        assertFails("internal host", forbidden.url("/"), default)
        assertFails("internal host", "https://localhost:${forbidden.port}/", default)
        assertFails("internal address", "https://issuer.example.com:${forbidden.port}/", default)
    }

    @Test
    fun `each redirect's target is checked like the first URL`() = suspending {
        val targets = mapOf(
            "https://localhost:${forbidden.port}/" to "internal host",
            "https://issuer.example.com:${forbidden.port}/" to "internal address",
            "http://127.0.0.1:${forbidden.port}/" to "not HTTPS",
            "https://user@127.0.0.1:${forbidden.port}/" to "user name",
            "https://127.0.0.1:${forbidden.port}/a b" to "malformed",
        )
        for ((target, words) in targets) {
            assertFails(words, target)
            assertFails(words, server.redirect("/moved", target))
        }
    }

    @Test
    fun `a name that resolves to another address the second time is stopped at the socket`() {
        val sockets = GuardedSockets(testTls.socketFactory) { false }
        assertThrows<FetchException> { sockets.createSocket().connect(InetSocketAddress("127.0.0.1", forbidden.port)) }
        Socket("127.0.0.1", server.port).use { connected ->
            assertThrows<FetchException> { sockets.createSocket(connected, "issuer.example.com", server.port, true) }
            assertTrue(connected.isClosed)
        }
    }

    @Test
    fun `the address rule is a pure function of the address's bytes`() {
        fun isInternal(literal: String) = isInternalAddress(InetAddress.getByName(literal).address)
        val internal = "0.0.0.0 10.0.0.1 100.64.0.1 127.0.0.1 169.254.0.1 172.31.255.255 192.168.0.1 224.0.0.1 " +
            "255.255.255.255 :: ::1 fc00::1 fe80::1 ff02::1 ::ffff:10.0.0.1 64:ff9b::a00:1 2001:db8::1"
        for (address in internal.split(" ")) assertTrue(isInternal(address), address)
        for (address in "11.0.0.0 100.128.0.0 172.32.0.0 2600::1 64:ff9b::b00:0".split(" ")) {
            assertFalse(isInternal(address), address)
        }
    }

    @Test
    fun `redirects of each kind are followed, up to the limit`() = suspending {
        server.document("/a/end?x", "here")
        server.redirect("/a/end", "?x", 308)
        server.redirect("/a/two", "end", 307)
        assertEquals("here", get(server.redirect("/three", server.url("/a/two"), 303)))
        assertFails("more than 3 redirects", server.redirect("/four", "/three", 301))
        assertFails("no target", server.on("/nowhere") { respond(302, "Content-Length: 0") })
    }

    @Test
    fun `the body of an error is never a document`() = suspending {
        for (status in listOf(304, 401, 404, 500)) {
            assertFails("status $status", server.on("/error") { respond(status, "Content-Length: 2", body = "{}") })
        }
    }

    @Test
    fun `a document is bounded in size, whatever the server announces`() = suspending {
        assertEquals(100, get(server.document("/full", "x".repeat(100))).length)
        assertFails("larger than 100", server.document("/over", "x".repeat(101)))
        assertFails("larger than 100", server.on("/announced") { respond(200, "Content-Length: 99999999999") })
        assertFails(
            "larger than 100",
            server.on("/endless") {
                respond(200).also { while (true) write(ByteArray(64)) }
            },
        )
        assertThrows<IOException> { get(server.on("/short") { respond(200, "Content-Length: 9", body = "{}") }) }
    }

    @Test
    fun `a server that drips is cut off at the timeout`() = suspending {
        get(server.document("/warm-up", ""))
        val hasty = HttpsFetcher(Duration.ofSeconds(2), tls = testTls.socketFactory, internalHosts = loopback)
        assertFails("within 2000 ms", server.on("/slow") { drip() }, hasty)
    }

    @Test
    fun `a host that gives no answer is told from a document that is missing`() = suspending {
        suspend fun isUnreachable(url: String, with: Fetcher = fetcher) =
            saysUnreachable(assertThrows<IOException> { get(url, with) })
        assertFalse(isUnreachable(server.url("/missing")))
        assertFalse(isUnreachable(server.document("/over", "x".repeat(101))))

        val hasty = HttpsFetcher(Duration.ofMillis(500), tls = testTls.socketFactory, internalHosts = loopback)
        assertTrue(isUnreachable(server.on("/slow") { drip() }, hasty))
        assertTrue(isUnreachable(server.url("/untrusted"), HttpsFetcher(internalHosts = loopback)))
        // The name is not in the tests' hosts file.
        assertTrue(isUnreachable("https://unknown.example.com:${forbidden.port}/"))
        // A port that is bound and does not listen refuses connections.
        Socket().use { closed ->
            closed.bind(InetSocketAddress("127.0.0.1", 0))
            assertTrue(isUnreachable("https://127.0.0.1:${closed.localPort}/"))
        }
    }

    @Test
    fun `cancelling the coroutine closes the connection`() = suspending {
        val asked = CompletableDeferred<Unit>()
        val hungUp = CompletableDeferred<Unit>()
        val url = server.on("/slow") { asked.complete(Unit).also { drip(hungUp) } }
        val job = launch { fetcher.fetch(FetchRequest(url, "*/*", Int.MAX_VALUE)) }
        asked.await()
        job.cancelAndJoin()
        hungUp.await()
    }

    @Test
    fun `the server's certificate must be trusted and name the host`() = suspending {
        val url = server.document("/", "{}")
        assertThrows<SSLException> { get(url, HttpsFetcher(internalHosts = loopback)) }
        val byName = HttpsFetcher(tls = testTls.socketFactory, internalHosts = setOf("Issuer.Example.com"))
        assertThrows<IOException> { get("https://issuer.example.com:${server.port}/", byName) }
        assertEquals(2, server.connections.get())
        assertEquals(0, server.requests.size)
    }

    @Test
    fun `bounds that make no sense are refused`() {
        assertRefused(ErrorCode.INVALID_ARGUMENT) { HttpsFetcher(Duration.ofSeconds(-1)) }
        assertRefused(ErrorCode.INVALID_ARGUMENT) { HttpsFetcher(maxRedirects = -1) }
    }
}
