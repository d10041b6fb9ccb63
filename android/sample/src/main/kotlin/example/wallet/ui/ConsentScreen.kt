package example.wallet.ui

import androidx.activity.compose.BackHandler
import androidx.annotation.StringRes
import androidx.compose.foundation.layout.Arrangement
import androidx.compose.foundation.layout.Column
import androidx.compose.foundation.layout.Row
import androidx.compose.foundation.layout.heightIn
import androidx.compose.foundation.layout.padding
import androidx.compose.foundation.rememberScrollState
import androidx.compose.foundation.verticalScroll
import androidx.compose.material3.Button
import androidx.compose.material3.HorizontalDivider
import androidx.compose.material3.MaterialTheme.colorScheme
import androidx.compose.material3.MaterialTheme.shapes
import androidx.compose.material3.MaterialTheme.typography
import androidx.compose.material3.OutlinedButton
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
import example.wallet.Proposal
import example.wallet.R
import sdjwtkit.Claim

/** The preview's three lists together are every claim that the verifier will learn, so all three are shown. */
@Composable
fun ConsentScreen(proposal: Proposal, enabled: Boolean, onShare: () -> Unit, onDecline: () -> Unit) {
    BackHandler(onBack = onDecline)
    Column(verticalArrangement = Arrangement.spacedBy(16.dp)) {
        Column(
            Modifier.weight(1f).verticalScroll(rememberScrollState()),
            verticalArrangement = Arrangement.spacedBy(16.dp),
        ) {
            Column {
                Text(stringResource(R.string.share_with), color = colorScheme.onSurfaceVariant)
                Text(proposal.verifier, style = typography.headlineMedium, fontWeight = FontWeight.Bold)
            }
            for (part in proposal.parts) {
                CardFace(part.card)
                ClaimList(R.string.requested, part.preview.requested)
                ClaimList(R.string.accompanying, part.preview.accompanying, R.string.accompanying_why)
                ClaimList(R.string.always_visible, part.preview.alwaysVisible)
                if (part.preview.copyLinks.isNotEmpty()) Note(R.string.copies_linked)
                if (part.preview.furtherSignaturesJson.isNotEmpty()) Note(R.string.further_signatures)
            }
            Note(R.string.envelope)
        }
        Row(horizontalArrangement = Arrangement.spacedBy(12.dp)) {
            val half = Modifier.weight(1f).heightIn(min = 52.dp)
            OutlinedButton(onDecline, half, enabled) { Text(stringResource(R.string.decline)) }
            Button(onShare, half, enabled) { Text(stringResource(R.string.share)) }
        }
    }
}

@Composable
private fun ClaimList(@StringRes title: Int, claims: List<Claim>, @StringRes note: Int? = null) {
    // The envelope (iss, exp, cnf and the like) means little to a person, and has one line for all of it.
    val shown = claims.filter { it.isLeaf && !it.isEnvelope }.sortedBy { it.display?.order }
    if (shown.isEmpty()) return
    Column(Modifier.testTag(stringResource(title)), verticalArrangement = Arrangement.spacedBy(6.dp)) {
        Text(stringResource(title), color = colorScheme.primary, style = typography.titleSmall)
        Surface(shape = shapes.large, color = colorScheme.surfaceContainer) {
            Column(Modifier.padding(horizontal = 16.dp)) {
                shown.forEachIndexed { index, claim ->
                    if (index > 0) HorizontalDivider()
                    ClaimRow(claim)
                }
            }
        }
        if (note != null) Note(note)
    }
}

@Composable
private fun ClaimRow(claim: Claim) {
    val value = when (claim.valueJson) {
        "true" -> stringResource(R.string.yes)
        "false" -> stringResource(R.string.no)
        else -> claim.text
    }
    Row(Modifier.padding(vertical = 10.dp).semantics(mergeDescendants = true) {}) {
        Text(claim.display?.label ?: claim.path.text, Modifier.weight(2f), colorScheme.onSurfaceVariant)
        Text(value, Modifier.weight(3f), fontWeight = FontWeight.Medium, textAlign = TextAlign.End)
    }
}

@Composable
private fun Note(@StringRes text: Int) {
    Text(stringResource(text), color = colorScheme.onSurfaceVariant, style = typography.bodySmall)
}
