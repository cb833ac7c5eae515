package dev.toolbridge.internal.conformance.provider;

import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.Failed;
import dev.toolbridge.internal.conformance.check.JsonPattern;
import dev.toolbridge.internal.conformance.completions.Messages;
import dev.toolbridge.internal.conformance.wire.Reply;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The envelope of a plain answer, and the refusal of bad requests. */
record PlainChecks(Conversations conversations) {
    private static final JsonNode SHAPES = Conversations.CASES.path("shapes");

    List<Check> all() {
        return List.of(
                Check.must(
                        "envelope",
                        "An answer is a chat.completion with an id, a time, a model and choices",
                        () -> JsonPattern.expect(conversations.reply("talk").okJson(), SHAPES.path("completion"))),
                Check.must(
                        "error-shape",
                        "A malformed request is refused with an error that has a message",
                        this::refusesMalformed),
                Check.should("orphan-result", "A result under an id that no call has is refused", this::refusesOrphan));
    }

    private void refusesMalformed() {
        Reply reply = conversations.send(conversations.request("talk").put("messages", 7));
        Failed.unless(!reply.isOk(), "\"messages\": 7 was accepted");
        JsonPattern.expect(Reply.jsonOrMissing(reply.body()), SHAPES.path("error"));
    }

    private void refusesOrphan() {
        ObjectNode request = conversations.request("one");
        request.withArrayProperty("messages").add(Messages.result("noSuchId1", "Status: shipped"));
        int status = conversations.send(request).status();
        Failed.unless(status / 100 == 4, "expected a 4xx status, got " + status);
    }
}
