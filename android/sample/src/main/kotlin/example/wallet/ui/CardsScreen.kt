package example.wallet.ui

import androidx.compose.foundation.layout.Arrangement
import androidx.compose.foundation.layout.Column
import androidx.compose.foundation.layout.Row
import androidx.compose.foundation.layout.Spacer
import androidx.compose.foundation.layout.height
import androidx.compose.foundation.lazy.LazyColumn
import androidx.compose.foundation.lazy.items
import androidx.compose.material3.AlertDialog
import androidx.compose.material3.ButtonDefaults
import androidx.compose.material3.LocalContentColor
import androidx.compose.material3.MaterialTheme
import androidx.compose.material3.OutlinedButton
import androidx.compose.material3.Text
import androidx.compose.material3.TextButton
import androidx.compose.runtime.Composable
import androidx.compose.runtime.getValue
import androidx.compose.runtime.mutableStateOf
import androidx.compose.runtime.remember
import androidx.compose.runtime.setValue
import androidx.compose.ui.Alignment
import androidx.compose.ui.Modifier
import androidx.compose.ui.res.pluralStringResource
import androidx.compose.ui.res.stringResource
import androidx.compose.ui.unit.dp
import example.wallet.Card
import example.wallet.R
import example.wallet.WalletViewModel
import sdjwtkit.SecurityLevel

@Composable
fun CardsScreen(cards: List<Card>, isAwaiting: Boolean, enabled: Boolean, model: WalletViewModel) {
    var removing by remember { mutableStateOf<Card?>(null) }
    Column(verticalArrangement = Arrangement.spacedBy(16.dp)) {
        Row(verticalAlignment = Alignment.CenterVertically) {
            Title(stringResource(R.string.cards), Modifier.weight(1f))
            TextButton(model::refresh, enabled = enabled) { Text(stringResource(R.string.refresh)) }
            TextButton(model::showHistory, enabled = enabled) { Text(stringResource(R.string.history)) }
        }
        LazyColumn(Modifier.weight(1f), verticalArrangement = Arrangement.spacedBy(16.dp)) {
            if (isAwaiting) item { Text(stringResource(R.string.awaited)) }
            if (cards.isEmpty() && !isAwaiting) item { Text(stringResource(R.string.no_cards)) }
            items(cards, key = Card::id) { card -> WholeCard(card, enabled) { removing = card } }
        }
        ButtonRow { half ->
            OutlinedButton(model::openExampleOffer, half, enabled) { Text(stringResource(R.string.example_offer)) }
            OutlinedButton(model::openExampleRequest, half, enabled) { Text(stringResource(R.string.example_request)) }
        }
    }
    removing?.let { card ->
        RemoveDialog(onKeep = { removing = null }) {
            removing = null
            model.remove(card)
        }
    }
}

@Composable
private fun RemoveDialog(onKeep: () -> Unit, onRemove: () -> Unit) = AlertDialog(
    onDismissRequest = onKeep,
    text = { Text(stringResource(R.string.remove_warning)) },
    dismissButton = { TextButton(onKeep) { Text(stringResource(R.string.keep)) } },
    confirmButton = { TextButton(onRemove) { Text(stringResource(R.string.remove_for_good)) } },
)

@Composable
private fun WholeCard(card: Card, enabled: Boolean, onRemove: () -> Unit) {
    val state = when {
        card.problem != null -> stringResource(card.problem)
        card.copiesLeft != null -> pluralStringResource(R.plurals.copies_left, card.copiesLeft, card.copiesLeft)
        else -> stringResource(R.string.reusable)
    }
    CardFace(card.name, card.display, isUsable = card.problem == null) {
        Spacer(Modifier.height(84.dp))
        Row(verticalAlignment = Alignment.CenterVertically) {
            Column(Modifier.weight(1f)) {
                Text(state, style = MaterialTheme.typography.titleMedium)
                card.keyLevel?.let { Text(stringResource(describe(it)), style = MaterialTheme.typography.bodySmall) }
            }
            val colors = ButtonDefaults.textButtonColors(contentColor = LocalContentColor.current)
            TextButton(onRemove, enabled = enabled, colors = colors) { Text(stringResource(R.string.remove)) }
        }
    }
}

private fun describe(level: SecurityLevel): Int = when (level) {
    SecurityLevel.SOFTWARE -> R.string.key_in_software
    SecurityLevel.STRONGBOX -> R.string.key_in_strongbox
    SecurityLevel.TRUSTED_ENVIRONMENT -> R.string.key_in_hardware
}
