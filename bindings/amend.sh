#!/bin/sh
# Mends the Swift and the Kotlin that uniffi generates: amend.sh FOLDER
set -eu

# replace TEXT NEW [LINES]: in $file, and only within the sed range LINES if one is given.
replace() {
  sed "${3:-}s/$1/$2/" "$file" >"$file.new"
  if cmp -s "$file" "$file.new"; then
    rm "$file.new"
    echo "error: uniffi's output has changed: $file has no '$1' ${3:-}" >&2
    exit 1
  fi
  mv "$file.new" "$file"
}

# The records that hold claims, transaction data, the names of keys, a URL from a claim or a peer's text.
# They print their type alone.
redacted='BatchCopy Claim ConsentPreview Envelope ExternalPresentation ExternalQuery FetchRequest HeldCopy HistoryEntry
  HistoryFilter HolderKey PresentationOptions RequestOptions SealedEntry SharedClaims StoredCredential TransactionData Unverified
  AttestationRequest OfferDetails Proof Refreshed
  FlowFailure Handover HttpHeader HttpRequest HttpResponse PeerError PresentationResult RequestDetails VerifierIdentity VerifierInfo'

file=$1/swift/SDJWTKit.swift
# A NaN, infinite or huge Date would trap. It crosses as a time that the core refuses.
replace 'var delta = value.timeIntervalSince1970' \
  'var delta = abs(value.timeIntervalSince1970) < 1e17 ? value.timeIntervalSince1970 : 1e17'
for record in $redacted; do
  cat >>"$file" <<SWIFT

extension $record: CustomStringConvertible, CustomReflectable {
    /// The type's name, and nothing that it holds.
    public var description: String { "$record(...)" }
    /// A mirror without children, so that a dump shows no more than the description.
    public var customMirror: Mirror { Mirror(self, children: [:]) }
}
SWIFT
done

file=$1/kotlin/sdjwtkit/sdjwt.kt
# uniffi checks that a receiver is still open, but not an argument: a closed one would be a use after free.
replace 'value.uniffiCloneHandle()' 'value.callWithHandle { it }'
# Half a surrogate pair is bad input like any other, so it gets an error with a code.
replace 'encode(CharBuffer.wrap(value))' \
  'try { & } catch (_: java.nio.charset.CharacterCodingException) { throw SdJwtException.Refused(ErrorCode("invalid_argument"), "a string holds half a surrogate pair") }'
# An exception's message is what a log shows: the code and the cause, and not a dump of its fields.
# shellcheck disable=SC2016
replace '"code=${ `code` }, reason=${ `reason` }"' '"${code.name}: $reason"'
for record in $redacted; do
  replace 'companion object' "override fun toString(): String = \"$record(...)\"; &" \
    "/^data class $record /,/companion object/"
done
# So do the cases of an enum that hold the names of keys, or the URL with a flow's state.
for case in FlowProgress.DeleteKeys FlowProgress.NewKeys IssuanceStep.Authorize; do
  replace 'companion object' "override fun toString(): String = \"$case(...)\"; &" \
    "/^    data class ${case#*.}(/,/companion object/"
done
# The build fails on a warning, and asks for explicit visibility, in the hand-written code alone.
replace '@file:Suppress("NAME_SHADOWING"' '&, "warnings"'

# Java has no default arguments and sees a companion as a field. It gets overloads, static methods, and for each
# record of options a `with` method for each field. Every record has overloads, so that it keeps its old constructor
# when it gains a field with a default.
replace '^    constructor(.* = ' '    @JvmOverloads &'
options='HistoryFilter|IssuerOptions|Limits|Policy|PresentationOptions|RegisteredVerifier|RequestOptions|StatusListOptions|VerifierTrust|WalletOptions'
awk -v options="^data class ($options) " '
  /^    companion object \{/ { in_companion = 1 }
  /^public object / { in_companion = 0 }
  /^ *(@Throws\([A-Za-z:]*\))? ?fun `/ && /\{$/ {
    if (/ = /) sub(/fun `/, "@JvmOverloads &")
    if (in_companion) sub(/fun `/, "@JvmStatic &")
  }
  $0 ~ options { record = $3 }
  /^data class / { sub(/ \($/, " @JvmOverloads constructor(") }
  record && $1 == "val" {
    name = $2; gsub(/[`:]/, "", name)
    methods = methods sprintf("    /** A copy with another [%s]. */\n", name)
    methods = methods sprintf("    fun with%s(value: %s): %s = copy(`%s` = value)\n",
      toupper(substr(name, 1, 1)) substr(name, 2), $3, record, name)
  }
  record && /companion object/ { printf "%s", methods; record = methods = "" }
  { print }
' "$file" >"$file.new"
mv "$file.new" "$file"
