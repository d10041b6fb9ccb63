package example.wallet.examples

import android.content.res.AssetManager
import android.net.Uri
import androidx.core.net.toUri
import org.json.JSONArray
import org.json.JSONObject
import sdjwtkit.HttpRequest
import sdjwtkit.HttpResponse
import sdjwtkit.Issuer
import sdjwtkit.IssuerOptions
import sdjwtkit.KeystoreKey
import sdjwtkit.PublicKey
import sdjwtkit.Trust
import sdjwtkit.claimPaths
import sdjwtkit.issue
import java.time.Duration
import java.time.Instant
import java.util.Base64

/** EXAMPLE ONLY: the least of OpenID4VCI that a wallet needs. It checks no token and no proof. */
class ExampleIssuer(private val assets: AssetManager) {
    // The town and the postcode share the address's Disclosure, so that one comes along with the other.
    private val concealed = mapOf(
        "identity" to claimPaths("name", "birthdate", "age_over_18", "address", "address.street_address"),
        "library" to claimPaths("name", "member_number"),
    )
    private val key by lazy { KeystoreKey.load(ALIAS) ?: KeystoreKey.create(ALIAS) }

    fun trust(): Trust = Trust().withKey(key.publicKey, issuer = "https://$HOST")

    fun link(): String = "openid-credential-offer://?credential_offer=" + Uri.encode(assets.example("offer.json"))

    suspend fun answer(request: HttpRequest): HttpResponse = when (request.url.toUri().path) {
        "/.well-known/openid-credential-issuer" -> json(assets.example("issuer.json"))
        "/.well-known/oauth-authorization-server" -> json(assets.example("server.json"))
        "/token" -> token(request)
        "/credential" -> credentials(JSONObject(request.body.decodeToString()))
        else -> json("{}", status = 404)
    }

    private fun token(request: HttpRequest): HttpResponse =
        if (request.field("pre-authorized_code") != null && request.field("tx_code") != "1234") {
            json("""{"error": "invalid_grant"}""", status = 400)
        } else {
            json("""{"access_token": "example", "token_type": "Bearer", "refresh_token": "example"}""")
        }

    /** One copy for the key in each proof's header. */
    private suspend fun credentials(request: JSONObject): HttpResponse {
        val id = request.getString("credential_configuration_id")
        val claims = JSONObject(assets.example("claims.json")).getJSONObject(id)
            .put("iss", "https://$HOST")
            .put("exp", (Instant.now() + Duration.ofDays(365)).epochSecond)
        val issuer = Issuer(IssuerOptions(vc = true, conceal = concealed.getValue(id)))
        val proofs = request.getJSONObject("proofs").getJSONArray("jwt")
        val copies = List(proofs.length()) { index ->
            val header = Base64.getUrlDecoder().decode(proofs.getString(index).substringBefore('.'))
            val holderKey = PublicKey.parse(JSONObject(header.decodeToString()).getJSONObject("jwk").toString())
            JSONObject().put("credential", issuer.issue(claims.toString(), holderKey, key))
        }
        return json(JSONObject().put("credentials", JSONArray(copies)))
    }

    companion object {
        const val HOST = "issuer.example"
        private const val ALIAS = "example-issuer"
    }
}
