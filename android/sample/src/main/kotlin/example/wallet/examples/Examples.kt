package example.wallet.examples

import android.content.res.AssetManager
import android.net.Uri
import androidx.core.net.toUri
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext
import sdjwtkit.HttpHeader
import sdjwtkit.HttpRequest
import sdjwtkit.HttpResponse
import sdjwtkit.Transport

/** EXAMPLE ONLY: two servers inside the app, so that it can be tried offline. A real wallet has none of this package. */
class Examples(assets: AssetManager) {
    val issuer = ExampleIssuer(assets)
    val verifier = ExampleVerifier(assets, issuer)

    /** Answers the two example hosts, and passes every other request to [network]. */
    fun inFrontOf(network: Transport) = Transport { request ->
        when (request.url.toUri().host) {
            ExampleIssuer.HOST -> withContext(Dispatchers.IO) { issuer.answer(request) }
            ExampleVerifier.HOST -> withContext(Dispatchers.IO) { verifier.answer(request) }
            else -> network.send(request)
        }
    }
}

internal fun AssetManager.example(name: String): String = open("examples/$name").reader().use { it.readText() }

internal fun HttpRequest.field(name: String): String? =
    Uri.Builder().encodedQuery(body.decodeToString()).build().getQueryParameter(name)

internal fun json(body: Any, status: Int = 200) =
    HttpResponse(status, listOf(HttpHeader("Content-Type", "application/json")), body.toString().toByteArray())
