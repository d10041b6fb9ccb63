package example.wallet.ui

import androidx.activity.compose.BackHandler
import androidx.compose.foundation.layout.Arrangement
import androidx.compose.foundation.layout.Column
import androidx.compose.foundation.layout.Row
import androidx.compose.foundation.layout.fillMaxWidth
import androidx.compose.foundation.layout.padding
import androidx.compose.foundation.lazy.LazyColumn
import androidx.compose.foundation.lazy.items
import androidx.compose.material3.MaterialTheme.colorScheme
import androidx.compose.material3.MaterialTheme.shapes
import androidx.compose.material3.MaterialTheme.typography
import androidx.compose.material3.OutlinedButton
import androidx.compose.material3.Surface
import androidx.compose.material3.Text
import androidx.compose.runtime.Composable
import androidx.compose.ui.Alignment
import androidx.compose.ui.Modifier
import androidx.compose.ui.res.stringResource
import androidx.compose.ui.unit.dp
import example.wallet.History
import example.wallet.R
import sdjwtkit.DECLINED
import sdjwtkit.Outcome
import sdjwtkit.REFUSED
import sdjwtkit.UNCONFIRMED
import java.text.DateFormat
import java.util.Date

@Composable
fun HistoryScreen(history: History, onBack: () -> Unit) {
    BackHandler(onBack = onBack)
    Column(verticalArrangement = Arrangement.spacedBy(16.dp)) {
        Title(stringResource(R.string.history))
        LazyColumn(Modifier.weight(1f), verticalArrangement = Arrangement.spacedBy(12.dp)) {
            if (!history.isComplete) item { Text(stringResource(R.string.history_incomplete)) }
            if (history.lines.isEmpty()) item { Text(stringResource(R.string.no_history)) }
            items(history.lines, key = { it.entry.number }) { HistoryLine(it) }
        }
        ButtonRow { whole -> OutlinedButton(onBack, whole) { Text(stringResource(R.string.back)) } }
    }
}

@Composable
private fun HistoryLine(line: History.Line) = Surface(shape = shapes.large, color = colorScheme.surfaceContainer) {
    val entry = line.entry
    Column(Modifier.fillMaxWidth().padding(16.dp), Arrangement.spacedBy(4.dp)) {
        Row(verticalAlignment = Alignment.CenterVertically) {
            Text(entry.verifierName ?: entry.verifier.orEmpty(), Modifier.weight(1f), style = typography.titleMedium)
            Text(stringResource(describe(entry.outcome)), color = colorScheme.primary, style = typography.titleSmall)
        }
        Note(DateFormat.getDateTimeInstance(DateFormat.MEDIUM, DateFormat.SHORT).format(Date.from(entry.time)))
        for (card in line.shown) Text(card, style = typography.bodyMedium)
    }
}

private fun describe(outcome: Outcome): Int = when (outcome) {
    Outcome.DECLINED -> R.string.outcome_declined
    Outcome.REFUSED -> R.string.outcome_refused
    Outcome.UNCONFIRMED -> R.string.outcome_unconfirmed
    else -> R.string.outcome_shared
}
