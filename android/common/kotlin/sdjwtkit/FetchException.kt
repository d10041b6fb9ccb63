package sdjwtkit

import java.io.IOException
import java.net.SocketException
import java.net.SocketTimeoutException
import java.net.UnknownHostException
import javax.net.ssl.SSLHandshakeException

/**
 * Why a document cannot be had. Unlike another exception's, its message goes in the error: quote no URL in it.
 *
 * @property isUnreachable whether it was made by [unreachable].
 */
public class FetchException private constructor(message: String, cause: Throwable?, public val isUnreachable: Boolean) :
    IOException(message, cause) {
    /** A failure of one document. Its host is still asked for others. */
    @JvmOverloads
    public constructor(message: String, cause: Throwable? = null) : this(message, cause, false)

    public companion object {
        /**
         * The host gave no answer: its name is unknown, the connection failed, or the time ran out. A call over many
         * credentials then asks it for nothing more.
         */
        @JvmStatic
        @JvmOverloads
        public fun unreachable(message: String, cause: Throwable? = null): FetchException =
            FetchException(message, cause, true)
    }
}

/** The words of a foreign exception may quote a URL or a peer, so they stay out of the library's messages. */
internal fun fetchFailureReason(error: Throwable): String = (error as? FetchException)?.message ?: error.javaClass.name

/** The platform's own exceptions count too, since most HTTP clients pass them on. */
internal fun saysUnreachable(error: Throwable): Boolean = when (error) {
    is FetchException -> error.isUnreachable
    is UnknownHostException, is SocketException, is SocketTimeoutException, is SSLHandshakeException -> true
    else -> false
}
