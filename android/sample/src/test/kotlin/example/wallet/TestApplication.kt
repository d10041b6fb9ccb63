package example.wallet

import sdjwtkit.HttpRequest
import sdjwtkit.HttpResponse
import sdjwtkit.Transport
import java.net.UnknownHostException
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.CopyOnWriteArrayList

/** The app with no network. A test's [answers], by URL, come before the examples'. */
class TestApplication : WalletApplication() {
    val sent = CopyOnWriteArrayList<HttpRequest>()
    val passedOn = CopyOnWriteArrayList<String>()
    val answers = ConcurrentHashMap<String, suspend (HttpRequest) -> HttpResponse>()

    val usual by lazy {
        examples.inFrontOf { request ->
            passedOn += request.url
            throw UnknownHostException()
        }
    }

    override val transport = Transport { request ->
        sent += request
        answers[request.url]?.invoke(request) ?: usual.send(request)
    }
}
