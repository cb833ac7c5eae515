package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.models.ModelApi;
import dev.toolbridge.internal.conformance.wire.Reply;
import java.util.List;
import tools.jackson.databind.node.ObjectNode;

/** The envelope of a plain answer, and the refusal of bad requests. */
record PlainChecks(Conversations conversations) {

    List<Check> all() {
        return List.of(
                Check.must(
                        "envelope",
                        "An answer has the fields that its API promises, such as an id and the model",
                        () -> JsonPattern.expect(conversations.reply("talk").okJson(), conversations.shape("answer"))),
                Check.must(
                        "error-shape",
                        "A malformed request is refused with an error that has a message",
                        this::refusesMalformed),
                Check.should("orphan-result", "A result under an id that no call has is refused", this::refusesOrphan));
    }

    private void refusesMalformed() {
        String field = conversations.api().historyField();
        Reply reply = conversations.send(conversations.request("talk").put(field, 7));
        Failed.unless(!reply.isOk(), "\"" + field + "\": 7 was accepted");
        JsonPattern.expect(Reply.jsonOrMissing(reply.body()), conversations.shape("error"));
    }

    private void refusesOrphan() {
        ObjectNode request = conversations.request("one");
        ModelApi api = conversations.api();
        request.withArrayProperty(api.historyField())
                .addAll(api.results(List.of(new ModelApi.Result("noSuchId1", "get_order", "Status: shipped"))));
        int status = conversations.send(request).status();
        Failed.unless(status / 100 == 4, "expected a 4xx status, got " + status);
    }
}
