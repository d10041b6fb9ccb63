package sdjwtkit.support

import com.google.gson.Gson
import com.google.gson.JsonObject
import sdjwtkit.AttestationKind
import sdjwtkit.AttestationRequest
import sdjwtkit.BatchCopy
import sdjwtkit.HttpHeader
import sdjwtkit.HttpRequest
import sdjwtkit.HttpResponse
import sdjwtkit.PublicKey
import sdjwtkit.SoftwareKey
import sdjwtkit.Transport
import sdjwtkit.WALLET
import sdjwtkit.WalletOptions
import sdjwtkit.issueBatch
import java.net.URLEncoder
import java.util.Base64

const val ISSUER = "https://issuer.example"
const val REDIRECT_URI = "com.example.wallet:/issued"
const val TX_CODE = "4711"

val receiving = WalletOptions(issuers = trust, clientId = "example-wallet", redirectUri = REDIRECT_URI)

private const val PRE_AUTHORIZED = "urn:ietf:params:oauth:grant-type:pre-authorized_code"

private const val ISSUER_METADATA = """{"credential_issuer":"$ISSUER","credential_endpoint":"$ISSUER/credential",
    "nonce_endpoint":"$ISSUER/nonce","deferred_credential_endpoint":"$ISSUER/deferred",
    "notification_endpoint":"$ISSUER/notification","batch_credential_issuance":{"batch_size":3},
    "display":[{"name":"Registry","locale":"en"},{"name":"Meldeamt","locale":"de"}],
    "credential_configurations_supported":{
    "id":{"format":"dc+sd-jwt","vct":"urn:example:id","scope":"id","cryptographic_binding_methods_supported":["jwk"],
    "proof_types_supported":{"jwt":{"proof_signing_alg_values_supported":["ES256"]}}},
    "attested":{"format":"dc+sd-jwt","vct":"urn:example:id","scope":"attested",
    "cryptographic_binding_methods_supported":["jwk"],"proof_types_supported":{"attestation":{
    "proof_signing_alg_values_supported":["ES256"],"key_attestations_required":{"key_storage":["iso_18045_high"]}}}},
    "mdl":{"format":"mso_mdoc","doctype":"org.iso.18013.5.1.mDL"}}}"""

private const val SERVER_METADATA = """{"issuer":"$ISSUER","token_endpoint":"$ISSUER/token",
    "authorization_endpoint":"$ISSUER/authorize","dpop_signing_alg_values_supported":["ES256"],
    "grant_types_supported":["authorization_code","refresh_token","$PRE_AUTHORIZED"]}"""

private val backendKey = SoftwareKey.generate()

private fun jwtPart(jwt: String, index: Int): JsonObject =
    json(Base64.getUrlDecoder().decode(jwt.split('.')[index]).decodeToString()).asJsonObject

/** What a wallet's backend would sign for [request]. */
fun attestationFor(request: AttestationRequest): String {
    val keys = request.keys.map { json(it.jwk()) }
    val (type, claims) = when (request.kind) {
        AttestationKind.WALLET ->
            "oauth-client-attestation+jwt" to mapOf("sub" to request.clientId, "cnf" to mapOf("jwk" to keys.single()))

        else -> "key-attestation+jwt" to mapOf("attested_keys" to keys, "nonce" to request.nonce)
    }
    val now = System.currentTimeMillis() / 1000
    val input = listOf(mapOf("alg" to "ES256", "typ" to type), claims + mapOf("iat" to now, "exp" to now + 300))
        .joinToString(".") { base64Url(Gson().toJson(it).toByteArray()) }
    return "$input.${base64Url(backendKey.signature(input.toByteArray()))}"
}

/** An OpenID4VCI issuer in memory, which demands DPoP and gives batches of three copies of [CLAIMS]. */
class TestIssuer : Transport {
    /** Whether it defers the credentials, by a minute. */
    var defers = false

    /** The path that it answers with 503, if any. */
    var brokenPath: String? = null

    /** The wallet attestation of the last token request. */
    var walletAttestation: String? = null
        private set

    private var deferredKeys = emptyList<PublicKey>()

    /** A link to a pre-authorized offer. */
    fun offer(ids: List<String> = listOf("id"), needsCode: Boolean = false): String {
        val code = mapOf("length" to TX_CODE.length, "description" to "By letter").takeIf { needsCode }
        return link(ids, mapOf(PRE_AUTHORIZED to mapOf("pre-authorized_code" to "the-code", "tx_code" to code)))
    }

    fun offerWithSignIn(): String = link(listOf("id"), mapOf("authorization_code" to emptyMap<String, String>()))

    /** Where the browser comes back to from [url]. */
    fun signIn(url: String): String =
        with(fieldsOf(url.substringAfter('?'))) { "${getValue("redirect_uri")}?code=ok&state=${getValue("state")}" }

    private fun link(ids: List<String>, grants: Map<String, Any>): String {
        val offer = mapOf("credential_issuer" to ISSUER, "credential_configuration_ids" to ids, "grants" to grants)
        return "openid-credential-offer://?credential_offer=${URLEncoder.encode(Gson().toJson(offer), "UTF-8")}"
    }

    override suspend fun send(request: HttpRequest): HttpResponse = when (val path = request.url.removePrefix(ISSUER)) {
        brokenPath -> answer("""{"error":"busy"}""", 503)
        "/.well-known/openid-credential-issuer" -> answer(ISSUER_METADATA)
        "/.well-known/oauth-authorization-server" -> answer(SERVER_METADATA)
        "/nonce" -> answer("""{"c_nonce":"$NONCE"}""")
        else -> withDpop(path, request)
    }

    private suspend fun withDpop(path: String, request: HttpRequest): HttpResponse {
        val headers = request.headers.associate { it.name to it.value }
        check(jwtPart(headers.getValue("DPoP"), 1)["htu"].asString == request.url)
        val body = request.body.decodeToString()
        return when (path) {
            "/token" -> token(fieldsOf(body)).also { walletAttestation = headers["OAuth-Client-Attestation"] }
            "/credential" -> credential(keysIn(json(body).asJsonObject["proofs"].asJsonObject))
            "/deferred" -> batch(deferredKeys)
            "/notification" -> answer("", 204)
            else -> answer("{}", 404)
        }
    }

    private fun token(fields: Map<String, String>): HttpResponse = when (fields["tx_code"]) {
        null, TX_CODE -> answer("""{"access_token":"access","token_type":"DPoP","refresh_token":"refresh"}""")
        else -> answer("""{"error":"invalid_grant"}""", 400)
    }

    private fun keysIn(proofs: JsonObject): List<PublicKey> {
        val jwks = proofs["jwt"]?.asJsonArray?.map { jwtPart(it.asString, 0)["jwk"] }
            ?: jwtPart(proofs["attestation"].asString, 1)["attested_keys"].asJsonArray
        return jwks.map { PublicKey.parse(it.toString()) }
    }

    private suspend fun credential(keys: List<PublicKey>): HttpResponse {
        if (!defers) return batch(keys)
        deferredKeys = keys
        return answer("""{"transaction_id":"later","interval":60}""", 202)
    }

    private suspend fun batch(keys: List<PublicKey>): HttpResponse {
        val copies = vcIssuer.issueBatch(CLAIMS, keys.map(::BatchCopy), issuerKey).map { mapOf("credential" to it) }
        return answer(Gson().toJson(mapOf("credentials" to copies, "notification_id" to "note")))
    }

    private fun answer(body: String, status: Int = 200) =
        HttpResponse(status, listOf(HttpHeader("Content-Type", "application/json")), body.toByteArray())
}
