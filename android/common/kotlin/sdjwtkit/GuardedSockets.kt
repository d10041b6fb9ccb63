package sdjwtkit

import java.io.Closeable
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.Proxy
import java.net.Socket
import java.net.SocketAddress
import java.net.UnknownHostException
import javax.net.ssl.SSLSocketFactory

/**
 * The sockets of one request. The HTTP client looks a name up again after it was checked, and may get another
 * answer, so the address that a socket really reached is checked too, before TLS sends its first byte.
 * Closing this ends a read that another thread is blocked in.
 */
internal class GuardedSockets(private val tls: SSLSocketFactory, private val allow: (InetAddress) -> Boolean) :
    SSLSocketFactory(),
    Closeable {
    private val open = mutableListOf<Socket>()
    private var closed = false

    fun checkHost(host: String) {
        val addresses = try {
            InetAddress.getAllByName(host)
        } catch (_: UnknownHostException) {
            throw FetchException.unreachable("the host name could not be resolved")
        }
        if (!addresses.all(allow) || synchronized(this) { closed }) refuse()
    }

    /** The JDK connects with this socket, so there a refused address is not even reached. Android makes its own. */
    override fun createSocket(): Socket = object : Socket(Proxy.NO_PROXY) {
        override fun connect(endpoint: SocketAddress, timeout: Int) {
            admit(this, (endpoint as InetSocketAddress).address)
            super.connect(endpoint, timeout)
        }
    }

    override fun createSocket(socket: Socket, host: String?, port: Int, autoClose: Boolean): Socket {
        admit(socket, socket.inetAddress)
        return tls.createSocket(socket, host, port, autoClose)
    }

    private fun admit(socket: Socket, address: InetAddress?) {
        if (address == null || !allow(address) || !synchronized(this) { !closed && open.add(socket) }) {
            socket.close()
            refuse()
        }
    }

    override fun close() = synchronized(this) {
        closed = true
        open.forEach { runCatching(it::close) }
    }

    // The JDK tries these after the one above has refused.
    override fun createSocket(host: String?, port: Int) = refuse()

    override fun createSocket(host: String?, port: Int, local: InetAddress?, localPort: Int) = refuse()

    override fun createSocket(host: InetAddress?, port: Int) = refuse()

    override fun createSocket(host: InetAddress?, port: Int, local: InetAddress?, localPort: Int) = refuse()

    override fun getDefaultCipherSuites(): Array<String> = tls.defaultCipherSuites

    override fun getSupportedCipherSuites(): Array<String> = tls.supportedCipherSuites

    private fun refuse(): Nothing = throw FetchException("the host has an internal address")
}
