package example.wallet.ui

import androidx.annotation.StringRes
import androidx.compose.foundation.layout.Arrangement
import androidx.compose.foundation.layout.Column
import androidx.compose.foundation.layout.Row
import androidx.compose.foundation.layout.padding
import androidx.compose.material3.HorizontalDivider
import androidx.compose.material3.MaterialTheme.colorScheme
import androidx.compose.material3.MaterialTheme.shapes
import androidx.compose.material3.MaterialTheme.typography
import androidx.compose.material3.Surface
import androidx.compose.material3.Text
import androidx.compose.runtime.Composable
import androidx.compose.ui.Modifier
import androidx.compose.ui.platform.testTag
import androidx.compose.ui.res.stringResource
import androidx.compose.ui.semantics.semantics
import androidx.compose.ui.text.font.FontWeight
import androidx.compose.ui.text.style.TextAlign
import androidx.compose.ui.unit.dp
import androidx.core.net.toUri
import example.wallet.Proposal
import example.wallet.R
import sdjwtkit.Authentication
import sdjwtkit.CERTIFICATE
import sdjwtkit.CLAIMS
import sdjwtkit.Claim
import sdjwtkit.FORMAT
import sdjwtkit.FRESH_COPY
import sdjwtkit.MissingReason
import sdjwtkit.QueryMatch
import sdjwtkit.REGISTERED_KEY
import sdjwtkit.TYPE
import sdjwtkit.VerifierIdentity

/** The preview's three lists together are every claim that the verifier will learn, so all three are shown. */
@Composable
fun ConsentScreen(proposal: Proposal, enabled: Boolean, onShare: () -> Unit, onDecline: () -> Unit) {
    val canShare = proposal.parts.isNotEmpty()
    Question(R.string.share, canAgree = canShare, enabled, onShare, onDecline) {
        Column {
            Text(stringResource(R.string.share_with), color = colorScheme.onSurfaceVariant)
            Title(proposal.verifier)
            Provenance(proposal.request.verifier)
        }
        for (part in proposal.parts) {
            CardFace(part.card.name, part.card.display)
            ClaimList(R.string.requested, part.preview.requested)
            ClaimList(R.string.accompanying, part.preview.accompanying, R.string.accompanying_why)
            ClaimList(R.string.always_visible, part.preview.alwaysVisible)
            if (part.isLinkable) Note(stringResource(R.string.copies_linked))
            if (part.preview.furtherSignaturesJson.isNotEmpty()) Note(stringResource(R.string.further_signatures))
        }
        for (query in proposal.missing) MissingCard(query)
        Note(stringResource(if (canShare) R.string.envelope else R.string.missing_private))
    }
}

@Composable
private fun Provenance(verifier: VerifierIdentity) {
    val known = when (verifier.authentication) {
        Authentication.CERTIFICATE -> stringResource(R.string.known_by_certificate, verifier.anchorSubject.orEmpty())
        Authentication.REGISTERED_KEY -> stringResource(R.string.known_by_key)
        else -> stringResource(R.string.not_known)
    }
    Note(known)
    verifier.responseUri?.let { Note(stringResource(R.string.goes_to, it.toUri().host ?: it)) }
}

@Composable
private fun MissingCard(query: QueryMatch) = Column {
    Text(stringResource(R.string.missing), color = colorScheme.error, style = typography.titleSmall)
    Text(query.types.joinToString().ifEmpty { query.id }, fontWeight = FontWeight.Medium)
    for (lack in query.missing) {
        val why = when (lack.reason) {
            MissingReason.TYPE, MissingReason.FORMAT -> R.string.missing_card
            MissingReason.CLAIMS -> R.string.missing_claims
            MissingReason.FRESH_COPY -> R.string.missing_copy
            else -> R.string.missing_other
        }
        Text(stringResource(why, lack.claims.joinToString { it.text }))
    }
}

@Composable
private fun ClaimList(@StringRes title: Int, claims: List<Claim>, @StringRes note: Int? = null) {
    // The envelope (iss, exp, cnf and the like) means little to a person, and has one line for all of it.
    val shown = claims.filter { it.isLeaf && !it.isEnvelope }.sortedBy { it.display?.order }
    if (shown.isEmpty()) return
    Column(Modifier.testTag(stringResource(title)), verticalArrangement = Arrangement.spacedBy(4.dp)) {
        Text(stringResource(title), color = colorScheme.primary, style = typography.titleSmall)
        Surface(shape = shapes.large, color = colorScheme.surfaceContainer) {
            Column(Modifier.padding(horizontal = 16.dp)) {
                shown.forEachIndexed { index, claim ->
                    if (index > 0) HorizontalDivider()
                    ClaimRow(claim)
                }
            }
        }
        if (note != null) Note(stringResource(note))
    }
}

@Composable
private fun ClaimRow(claim: Claim) {
    val value = when (claim.valueJson) {
        "true" -> stringResource(R.string.yes)
        "false" -> stringResource(R.string.no)
        else -> claim.text
    }
    Row(Modifier.padding(vertical = 6.dp).semantics(mergeDescendants = true) {}) {
        Text(claim.display?.label ?: claim.path.text, Modifier.weight(2f), colorScheme.onSurfaceVariant)
        Text(value, Modifier.weight(3f), fontWeight = FontWeight.Medium, textAlign = TextAlign.End)
    }
}
