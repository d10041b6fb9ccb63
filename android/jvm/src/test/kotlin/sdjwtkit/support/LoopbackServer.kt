package sdjwtkit.support

import kotlinx.coroutines.CompletableDeferred
import java.io.IOException
import java.io.OutputStream
import java.net.InetAddress
import java.net.Socket
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.CopyOnWriteArrayList
import java.util.concurrent.atomic.AtomicInteger
import javax.net.ssl.KeyManagerFactory
import javax.net.ssl.SNIMatcher
import javax.net.ssl.SNIServerName
import javax.net.ssl.SSLContext
import javax.net.ssl.SSLServerSocket
import javax.net.ssl.StandardConstants
import kotlin.concurrent.thread

/** Trusts the one certificate of [pkcs12]. */
val testTls: SSLContext by lazy { tlsTrusting(pkcs12) }

/** The JDK's, whichever TLS the client has. */
private val serverTls: SSLContext by lazy {
    val keys = KeyManagerFactory.getInstance("PKIX", "SunJSSE").apply { init(pkcs12, PASSWORD) }
    SSLContext.getInstance("TLS", "SunJSSE").apply { init(keys.keyManagers, null, null) }
}

/** An HTTPS server on 127.0.0.1 whose answers the test writes byte by byte, so that they can be wrong. */
class LoopbackServer : AutoCloseable {
    private val listener = serverTls.serverSocketFactory.createServerSocket(0, 8, InetAddress.getByName("127.0.0.1"))
    private val clients = CopyOnWriteArrayList<Socket>()
    private val routes = ConcurrentHashMap<String, OutputStream.() -> Unit>()

    val port = listener.localPort
    val connections = AtomicInteger()

    /** The lines of each request's head. */
    val requests = CopyOnWriteArrayList<List<String>>()

    /** The body of each request that had one. */
    val bodies = CopyOnWriteArrayList<String>()

    /** The names that clients asked for in their handshakes. */
    val serverNames = CopyOnWriteArrayList<String>()

    init {
        (listener as SSLServerSocket).apply { sslParameters = sslParameters.apply { sniMatchers = listOf(NameLog()) } }
        thread(isDaemon = true) {
            untilClosed {
                while (true) {
                    val client = listener.accept().also(clients::add)
                    connections.incrementAndGet()
                    thread(isDaemon = true) { untilClosed { client.use(::serve) } }
                }
            }
        }
    }

    fun url(path: String) = "https://127.0.0.1:$port$path"

    /** Returns the URL at which [answer] writes the response. */
    fun on(path: String, answer: OutputStream.() -> Unit) = url(path).also { routes[path] = answer }

    fun document(path: String, body: String) = on(path) { respond(200, "Content-Length: ${body.length}", body = body) }

    fun redirect(path: String, target: String, status: Int = 302) =
        on(path) { respond(status, "Location: $target", "Content-Length: 0") }

    override fun close() {
        listener.close()
        clients.forEach(Socket::close)
    }

    private fun serve(client: Socket) {
        val input = client.getInputStream().bufferedReader()
        val head = generateSequence(input::readLine).takeWhile(String::isNotEmpty).toList()
        if (head.isEmpty()) return
        head.find { it.startsWith("Content-Length: ") }?.substringAfter(' ')?.let { length ->
            bodies += String(CharArray(length.toInt()) { input.read().toChar() })
        }
        requests += head
        routes.getOrDefault(head[0].split(" ")[1]) { respond(404) }(client.getOutputStream())
    }

    private inner class NameLog : SNIMatcher(StandardConstants.SNI_HOST_NAME) {
        override fun matches(name: SNIServerName) = serverNames.add(name.encoded.decodeToString())
    }

    private fun untilClosed(work: () -> Unit) = try {
        work()
    } catch (_: IOException) {
        // The client hung up or the test is over.
    }
}

fun OutputStream.respond(status: Int, vararg headers: String, body: String = "") {
    write((listOf("HTTP/1.1 $status -", *headers, "", body).joinToString("\r\n")).toByteArray())
    flush()
}

/** Writes a body slowly, until the client hangs up. */
fun OutputStream.drip(hungUp: CompletableDeferred<Unit> = CompletableDeferred()) = try {
    respond(200)
    while (true) {
        write(' '.code)
        flush()
        Thread.sleep(200)
    }
} finally {
    hungUp.complete(Unit)
}

/** Writes [start], then [text] until the client hangs up. */
fun OutputStream.flood(start: String, text: String) {
    write(start.toByteArray())
    while (true) write(text.repeat(100).toByteArray())
}
