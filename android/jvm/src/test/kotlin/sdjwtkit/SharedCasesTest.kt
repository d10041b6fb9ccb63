package sdjwtkit

import com.google.gson.JsonArray
import com.google.gson.JsonElement
import com.google.gson.JsonObject
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertFalse
import org.junit.jupiter.api.Assertions.assertTrue
import org.junit.jupiter.api.DynamicTest.dynamicTest
import org.junit.jupiter.api.TestFactory
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable
import sdjwtkit.support.json
import sdjwtkit.support.refusal
import sdjwtkit.support.suspending
import java.io.File
import java.time.Instant
import java.util.Base64

@EnabledIfEnvironmentVariable(named = "SDJWT_CASES", matches = ".+")
class SharedCasesTest {
    @TestFactory
    fun `RFC 9901`() = casesOf("rfc9901")

    @TestFactory
    fun `SD-JWT VC`() = casesOf("vc")

    @TestFactory
    fun `DCQL queries`() = casesOf("dcql")

    @TestFactory
    fun `SD-Cha-Cha`() = casesOf("sd-cha-cha")

    @TestFactory
    fun `draft-01`() = casesOf("draft-01")

    @TestFactory
    fun `from the field`() = casesOf("", folder = "../field")

    private fun casesOf(group: String, folder: String = ".") = File(System.getenv("SDJWT_CASES"), folder)
        .listFiles().orEmpty()
        .filter { it.name.startsWith(group) && it.extension == "json" }
        .flatMap { json(it.readText()).asJsonObject["cases"].asJsonArray }
        .also { assertTrue(it.isNotEmpty(), "no $group cases in $folder") }
        .map { dynamicTest(it.asJsonObject["name"].asString) { suspending { Case(it.asJsonObject).check() } } }
}

private class Case(private val case: JsonObject) {
    private val now = Instant.ofEpochSecond(case["now"].asLong)
    private val keyBinding = (case["key_binding"] as? JsonObject)
        ?.let { KeyBinding.Required(it["aud"].text(), it["nonce"].text()) } ?: KeyBinding.NotRequired
    private val tolerances = strings(case["tolerate"]).map(::Tolerance)
    private val documents = case["documents"]?.asJsonObject?.asMap().orEmpty().mapValues { it.value.text() }
    private val policy = Policy(
        format = case["format"]?.let { Format(it.asString) },
        now = now,
        vc = flag("vc"),
        typeMetadata = flag("type_metadata"),
        allowUnpadded = flag("allow_unpadded"),
        // A type that is named by a URN cannot be fetched.
        knownTypesJson = documents.filterKeys { "://" !in it }.values.toList(),
        tolerances = tolerances,
    )
    private val key = case["holder_key"]?.let { SoftwareKey.parse(it.toString()).asSigner() }
    private val fetcher = Fetcher { documents[it.url]?.toByteArray() ?: throw FetchException("not found") }

    suspend fun check() {
        if (case.has("error")) {
            val error = refusal { output() }
            return assertTrue(error.code.name in strings(case["error"]), error.message)
        }
        val output = output()
        when (text("op")) {
            "answer" -> assertAnswers(json(output).asJsonObject)

            "verify" -> assertEquals(case["claims"], json(output))

            else -> {
                case["disclosures"]?.let { assertDiscloses(it, text("token"), output) }
                for (withheld in strings(case["absent"])) assertFalse(withheld in output)
                assertEquals(case["claims"], json(verify(output).claimsJson()))
            }
        }
    }

    private suspend fun output() = when (text("op")) {
        "answer" -> answer()
        "verify" -> verify(text("token")).claimsJson()
        else -> present()
    }

    private fun trust(): Trust {
        var trust = strings(case["trusted_issuers"]).fold(Trust(), Trust::withIssuerMetadata)
        case["issuer_key"]?.let { trust = trust.withKeys(it.text()) }
        case["trust_anchors"]?.let { trust = trust.withAnchors(it.text()) }
        case["crls"]?.let { trust = trust.withCrls(it.text().toByteArray()) }
        return trust
    }

    private suspend fun verify(presentation: String) =
        Verifier(trust(), policy).verify(presentation, keyBinding, fetcher)

    private suspend fun receive(token: String) = with(Holder(trust(), policy)) {
        if (policy.format == Format.SD_CHA_CHA) importCredential(token, key!!) else importCredential(token, fetcher)
    }

    private suspend fun present(): String {
        val paths = case["reveal"].asJsonArray.map { ClaimPath(it.toString()) }
        val selection = receive(text("token")).select(paths, keyBinding, PresentationOptions(now = now))
        case["claims"]?.let { assertEquals(it, json(selection.preview().claimsJson)) }
        return if (keyBinding is KeyBinding.Required) selection.present(key!!) else selection.presentUnbound()
    }

    private suspend fun answer(): String {
        val data = strings(case["transaction_data"])
        val types = data.map { decoded(it)["type"].asString }
        val options = RequestOptions(data, types, bindWhenPossible = true, now = now, tolerances = tolerances)
        val request = DcqlRequest(text("query"), keyBinding, options)
        val matches = request.find(strings(case["tokens"]).map { receive(it) })
        return matches.answer(matches.defaultChoice()).present(key!!)
    }

    private suspend fun assertAnswers(vpToken: JsonObject) {
        val answers = case["answers"].asJsonObject.asMap().mapValues { it.value.asJsonObject }
        assertEquals(answers.keys, vpToken.keySet())
        for ((id, wanted) in answers) {
            val presentation = strings(vpToken[id]).single()
            assertDiscloses(wanted["disclosures"], strings(case["tokens"])[wanted["token"].asInt], presentation)
            val binding = json(verify(presentation).keyBindingClaimsJson()!!).asJsonObject
            assertEquals(wanted["transaction_data_hashes"] as? JsonArray, binding["transaction_data_hashes"])
        }
    }

    private fun assertDiscloses(disclosures: JsonElement, issued: String, presentation: String) {
        val parts = presentation.split("~")
        assertEquals(issued.substringBefore("~"), parts.first())
        assertEquals(strings(disclosures), parts.drop(1).dropLast(1).sorted())
    }

    private fun JsonElement.text() = if (isJsonPrimitive) asString else toString()

    private fun text(name: String) = case[name].text()

    private fun flag(name: String) = case[name]?.asBoolean == true

    private fun decoded(base64url: String) =
        json(Base64.getUrlDecoder().decode(base64url).decodeToString()).asJsonObject

    private fun strings(array: JsonElement?) = array?.asJsonArray?.map { it.asString }.orEmpty()
}
