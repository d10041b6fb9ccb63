package example.wallet

import android.content.Context
import android.content.res.AssetManager
import org.json.JSONArray
import org.json.JSONObject
import sdjwtkit.SoftwareKey
import sdjwtkit.phone.unsignedCertificate
import java.io.File
import java.security.KeyFactory
import java.security.MessageDigest
import java.security.spec.X509EncodedKeySpec
import java.util.Base64
import java.util.zip.ZipEntry
import java.util.zip.ZipOutputStream

private fun base64Url(bytes: ByteArray): String = Base64.getUrlEncoder().withoutPadding().encodeToString(bytes)

/** A peer whose own certificate is added to the app's assets, in `trust/[role]`. */
class AnchoredPeer(app: Context, role: String) {
    private val key = SoftwareKey.generate()
    private val publicKey = KeyFactory.getInstance("EC").generatePublic(X509EncodedKeySpec(key.publicKey().spkiDer()))
    private val der = unsignedCertificate(publicKey, challenge = null)
    private val certificate = Base64.getEncoder().encodeToString(der)

    val clientId = "x509_hash:" + base64Url(MessageDigest.getInstance("SHA-256").digest(der))

    init {
        val archive = File(app.cacheDir, "$role.zip")
        ZipOutputStream(archive.outputStream()).use {
            it.putNextEntry(ZipEntry("assets/trust/$role/test.pem"))
            it.write("-----BEGIN CERTIFICATE-----\n$certificate\n-----END CERTIFICATE-----\n".toByteArray())
        }
        AssetManager::class.java.getMethod("addAssetPath", String::class.java).invoke(app.assets, archive.path)
        check(app.assets.list("trust/$role")?.toList() == listOf("test.pem"))
    }

    fun sign(type: String, payload: JSONObject): String {
        val header = JSONObject().put("alg", "ES256").put("typ", type).put("x5c", JSONArray().put(certificate))
        val input = listOf(header, payload).joinToString(".") { base64Url(it.toString().toByteArray()) }
        return "$input.${base64Url(key.signature(input.toByteArray()))}"
    }
}
