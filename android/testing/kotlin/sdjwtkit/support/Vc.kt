package sdjwtkit.support

import sdjwtkit.BatchCopy
import sdjwtkit.CopyPolicy
import sdjwtkit.CredentialStore
import sdjwtkit.HeldCopy
import sdjwtkit.Holder
import sdjwtkit.Issuer
import sdjwtkit.IssuerOptions
import sdjwtkit.KeyProvider
import sdjwtkit.Policy
import sdjwtkit.PresentationRequest
import sdjwtkit.StatusList
import sdjwtkit.StatusListOptions
import sdjwtkit.importBatch
import sdjwtkit.issueBatch
import sdjwtkit.issueStatusList

/** Only ever given to fetchers that answer from memory. */
const val STATUS_URL = "https://issuer.example/status"

const val NAME_QUERY = """{"credentials":[{"id":"id","format":"dc+sd-jwt","meta":{"vct_values":["urn:example:id"]},
    "claims":[{"path":["given_name"]}]}]}"""

/** [NAME_QUERY] with an mdoc beside it. */
const val MIXED_QUERY = """{"credentials":[{"id":"id","format":"dc+sd-jwt","meta":{"vct_values":["urn:example:id"]},
    "claims":[{"path":["given_name"]}]},
    {"id":"mdl","format":"mso_mdoc","meta":{"doctype_value":"org.iso.18013.5.1.mDL"}}]}"""

val vcIssuer = Issuer(IssuerOptions(vc = true, concealAll = true))

fun statusClaim(index: Int, url: String = STATUS_URL) = """"status":{"status_list":{"idx":$index,"uri":"$url"}}"""

suspend fun statusList(revoked: Set<Long> = emptySet(), url: String = STATUS_URL): String {
    val list = StatusList(bits = 1, entries = 16).apply { revoked.forEach { setStatus(it, 1) } }
    return vcIssuer.issueStatusList(list, StatusListOptions(url), issuerKey)
}

/** A list whose first entry is [value]. */
suspend fun statusListOf(value: Int): String {
    val list = StatusList(bits = 2, entries = 16).apply { setStatus(0, value) }
    return vcIssuer.issueStatusList(list, StatusListOptions(STATUS_URL), issuerKey)
}

/** Stores a batch of [CLAIMS] with one copy for each of [names], whose keys [keys] makes. Returns its id. */
suspend fun CredentialStore.addBatch(keys: KeyProvider, vararg names: String): String {
    val tokens = vcIssuer.issueBatch(CLAIMS, keys.create(names.asList()).map(::BatchCopy), issuerKey)
    val copies = Holder(trust, Policy(vc = true)).importBatch(tokens).zip(names.asList(), ::HeldCopy)
    return add(copies, CopyPolicy.FRESH_PER_PRESENTATION).id
}

suspend fun PresentationRequest.respondByDefault() = respond(matches.defaultChoice())
