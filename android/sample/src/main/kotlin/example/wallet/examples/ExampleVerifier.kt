package example.wallet.examples

import android.content.res.AssetManager
import org.json.JSONObject
import sdjwtkit.DcqlRequest
import sdjwtkit.HttpRequest
import sdjwtkit.HttpResponse
import sdjwtkit.KeyBinding
import sdjwtkit.Policy
import sdjwtkit.RegisteredVerifier
import sdjwtkit.SdJwtException
import sdjwtkit.SoftwareKey
import sdjwtkit.Verifier
import java.util.Base64
import java.util.UUID

/** EXAMPLE ONLY: the least of OpenID4VP. It signs a request, and verifies the response to the last one. */
class ExampleVerifier(private val assets: AssetManager, private val issuer: ExampleIssuer) {
    private val key by lazy { SoftwareKey.generate() }
    private val query by lazy { assets.example("query.json") }

    @Volatile private var nonce = ""

    fun registration() = RegisteredVerifier(HOST, "Example Cinema", key.publicKey().jwk())

    fun link(): String {
        nonce = UUID.randomUUID().toString()
        val header = """{"alg": "ES256", "typ": "oauth-authz-req+jwt"}"""
        val payload = JSONObject()
            .put("client_id", HOST)
            .put("response_type", "vp_token")
            .put("response_mode", "direct_post")
            .put("response_uri", "https://$HOST/response")
            .put("nonce", nonce)
            .put("dcql_query", JSONObject(query))
        val encode = Base64.getUrlEncoder().withoutPadding()::encodeToString
        val signed = listOf(header, payload.toString()).joinToString(".") { encode(it.toByteArray()) }
        return "openid4vp://?client_id=$HOST&request=$signed.${encode(key.signature(signed.toByteArray()))}"
    }

    fun answer(request: HttpRequest): HttpResponse = try {
        val asked = DcqlRequest(query, KeyBinding.Required(HOST, nonce))
        // A refusal has no vp_token.
        request.field("vp_token")?.let { Verifier(issuer.trust(), Policy(vc = true)).verifyVpToken(it, asked) }
        json("{}")
    } catch (_: SdJwtException) {
        json("""{"error": "invalid_request"}""", status = 400)
    }

    companion object {
        const val HOST = "cinema.example"
    }
}
