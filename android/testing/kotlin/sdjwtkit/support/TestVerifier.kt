package sdjwtkit.support

import com.google.gson.Gson
import com.google.gson.JsonObject
import sdjwtkit.DcqlRequest
import sdjwtkit.KeyBinding
import sdjwtkit.RegisteredVerifier
import sdjwtkit.SoftwareKey
import sdjwtkit.VerifierTrust
import sdjwtkit.Wallet
import sdjwtkit.decryptJwe
import sdjwtkit.get
import java.net.URLDecoder
import java.net.URLEncoder
import java.security.MessageDigest
import java.util.Base64

const val NONCE = "n-0S6_WzA2Mj"

/** [NAME_QUERY] for any number of credentials. */
val MANY_QUERY = NAME_QUERY.replace("\"format\"", "\"multiple\":true,\"format\"")

fun base64Url(bytes: ByteArray): String = Base64.getUrlEncoder().withoutPadding().encodeToString(bytes)

fun sha256(bytes: ByteArray): ByteArray = MessageDigest.getInstance("SHA-256").digest(bytes)

/** The fields of a form, or of a URL's fragment. */
fun fieldsOf(form: String): Map<String, String> =
    form.split('&').associate { it.substringBefore('=') to URLDecoder.decode(it.substringAfter('='), "UTF-8") }

/** Writes signed OpenID4VP requests and reads their responses. It is known by [certificate], or else is registered. */
class TestVerifier(private val key: SoftwareKey = SoftwareKey.generate(), private val certificate: ByteArray? = null) {
    private val encryptionKey = SoftwareKey.generate()

    val clientId = certificate?.let { "x509_hash:${base64Url(sha256(it))}" } ?: "library"
    val registered = VerifierTrust(registered = listOf(RegisteredVerifier(clientId, "Library", key.publicKey().jwk())))

    /** A Request Object for [NAME_QUERY], with [parameters] added or replaced. */
    fun request(vararg parameters: Pair<String, Any?>): String {
        val jwk = json(encryptionKey.publicKey().jwk()).asJsonObject.apply { addProperty("alg", "ECDH-ES") }
        val usual = mapOf(
            "client_id" to clientId,
            "response_type" to "vp_token",
            "response_mode" to "direct_post.jwt",
            "nonce" to NONCE,
            "dcql_query" to json(NAME_QUERY),
            "client_metadata" to mapOf("jwks" to mapOf("keys" to listOf(jwk))),
        )
        val chain = certificate?.let { listOf(Base64.getEncoder().encodeToString(it)) }
        val header = mapOf("alg" to "ES256", "typ" to "oauth-authz-req+jwt", "x5c" to chain)
        val input = listOf(header, usual + parameters).joinToString(".") { base64Url(Gson().toJson(it).toByteArray()) }
        return "$input.${base64Url(key.signature(input.toByteArray()))}"
    }

    fun link(vararg parameters: Pair<String, String>): String = "openid4vp://?" +
        listOf("client_id" to clientId, *parameters).joinToString("&") { (name, value) ->
            "$name=${URLEncoder.encode(value, "UTF-8")}"
        }

    /** A link whose response comes back as a URL, so that nothing is sent. */
    fun fragmentLink(query: String = NAME_QUERY): String = link(
        "request" to request(
            "response_mode" to "fragment",
            "redirect_uri" to "https://verifier.example/back",
            "dcql_query" to json(query),
        ),
    )

    /** Has [wallet] answer a request with its default choice, and returns the names that were shown. */
    suspend fun ask(wallet: Wallet): List<String?> = wallet.readRequest(fragmentLink()).use {
        namesIn(fieldsOf(it.respondByDefault().redirectUri!!.substringAfter('#')).getValue("vp_token"))
    }

    fun dcApiRequest(origin: String): String {
        val request = request("response_mode" to "dc_api.jwt", "expected_origins" to listOf(origin))
        return """{"requests":[{"protocol":"openid4vp-v1-signed","data":{"request":"$request"}}]}"""
    }

    fun decrypt(jwe: String): JsonObject = json(decryptJwe(jwe, encryptionKey).decodeToString()).asJsonObject

    /** Verifies [vpToken], and returns the given name in each presentation. */
    fun namesIn(vpToken: String, query: String = NAME_QUERY, audience: String = clientId): List<String?> =
        verifier.verifyVpToken(vpToken, DcqlRequest(query, KeyBinding.Required(audience, NONCE)))
            .map { it.verified["given_name"]?.text }

    /** The same for what goes back through the Digital Credentials API. */
    fun namesInDcApi(response: String, origin: String): List<String?> {
        val jwe = json(response).asJsonObject["data"].asJsonObject["response"].asString
        return namesIn(decrypt(jwe)["vp_token"].toString(), audience = "origin:$origin")
    }
}
