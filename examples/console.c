#include "console.h"

#include <stdlib.h>

// A peer's text must not drive the terminal, so all but printable ASCII is escaped.
void show(FILE *stream, const char *label, const char *text) {
    if (!text) return;
    fputs(label, stream);
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++) {
        fprintf(stream, *byte >= ' ' && *byte <= '~' ? "%c" : "\\x%02x", *byte);
    }
    fputc('\n', stream);
}

void must(sdjwt_error *error) {
    if (!error) return;
    fprintf(stderr, "error[%s]", error->name);
    show(stderr, ": ", error->message);
    show(stderr, "step: ", error->step);
    if (error->peer) {
        fprintf(stderr, "HTTP status: %d\n", error->peer->http_status);
        show(stderr, "the peer's error: ", error->peer->error);
    }
    sdjwt_error_free(error);
    exit(1);
}

const char *read_file(const char *path) {
    static char text[1 << 20];
    FILE *file = fopen(path, "rb");
    const size_t length = file ? fread(text, 1, sizeof text - 1, file) : 0;
    if (!file || !feof(file)) {
        fprintf(stderr, "error: %s cannot be read, or is too long\n", path);
        exit(2);
    }
    fclose(file);
    text[length] = '\0';
    return text;
}

void trace(void *context, const sdjwt_trace_event *event) {
    (void)context;
    show(stderr, "trace: ", event->line);
}

// It waits for the user even if nothing matches: an answer that came at once would tell the verifier so.
static bool user_agrees(const sdjwt_presentation_request *request) {
    const sdjwt_matches *matches = request->matches;
    show(stdout, "verifier: ", request->verifier->name);
    show(stdout, "known by: ", request->verifier->authentication);
    for (size_t i = 0; i < matches->default_choice.count; i++) {
        sdjwt_preview *preview;
        must(sdjwt_candidate_preview(matches->default_choice.items[i], &preview));
        show(stdout, "it would see: ", preview->claims_json);
        sdjwt_free(preview);
    }
    if (matches->refusal) show(stdout, "nothing matches: ", matches->refusal->message);
    puts(matches->can_be_met ? "Share? [y/N]" : "Press Enter to decline.");
    fflush(stdout);
    return getchar() == 'y' && matches->can_be_met;
}

void present(const sdjwt_wallet *wallet, const char *link) {
    sdjwt_presentation_request *request;
    sdjwt_presentation_result *result;
    must(sdjwt_wallet_read_request(wallet, link, &request));
    const sdjwt_candidate_list *choice = &request->matches->default_choice;
    must(user_agrees(request) ? sdjwt_presentation_request_respond(request, choice->items, choice->count, &result)
                              : sdjwt_presentation_request_decline(request, &result));
    show(stdout, "outcome: ", result->outcome);
    show(stdout, "open: ", result->redirect_uri);
    sdjwt_free(result);
    sdjwt_free(request);
}
