package dev.toolbridge.internal.adapters.abilities;

import static dev.toolbridge.internal.adapters.abilities.Refusal.inOrder;
import static dev.toolbridge.internal.adapters.abilities.Refusal.when;

import dev.toolbridge.internal.adapters.dialect.Wire;
import dev.toolbridge.internal.adapters.openai.ChatDialect;
import dev.toolbridge.internal.adapters.provider.CacheMarkers;
import dev.toolbridge.internal.adapters.provider.ErrorCause;
import dev.toolbridge.internal.core.chat.Ability;
import dev.toolbridge.internal.core.chat.Correction;
import dev.toolbridge.internal.core.conversation.Message;
import dev.toolbridge.internal.core.conversation.Part;
import dev.toolbridge.internal.core.conversation.ResultParts;
import dev.toolbridge.internal.core.toolloop.LargeResults;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Reads refusals of what a history holds: its length, thinking, media, roles and fields. */
final class HistoryRefusals {
    /** Cutting a result that is shorter than this gains nothing. */
    private static final int SHORT_RESULT_CHARS = 4_000;

    private static final Set<String> NEEDED_FIELDS = Set.of(
            "role",
            "content",
            "tool_calls",
            "tool_call_id",
            "function_call",
            "id",
            "type",
            "function",
            "custom",
            CacheMarkers.CONTROL);

    private HistoryRefusals() {}

    static Stream<Correction> read(Refusal refusal) {
        if (refusal.cause == ErrorCause.TOO_LONG) {
            int longest = LargeResults.longest(refusal.round.history());
            return when(
                    longest > SHORT_RESULT_CHARS,
                    Correction.of(Ability.MAX_RESULT_CHARS, Math.max(SHORT_RESULT_CHARS / 2, longest / 4))
                            .lastingIf(false));
        }
        return inOrder(
                thinking(refusal),
                media(refusal),
                roles(refusal),
                refusal.api.format().equals(ChatDialect.FORMAT) ? chatFields(refusal) : Stream.empty());
    }

    private static Stream<Correction> thinking(Refusal refusal) {
        if (refusal.says("must start with a thinking block|expected `?thinking`? or")) {
            return when(
                    refusal.body.text("thinking.type").equals("enabled"),
                    refusal.adding(Ability.REFUSED_FIELDS, "thinking").lastingIf(false));
        }
        if (!refusal.says(
                "signature|encrypted[_ ]content|redacted_thinking|thinking.{0,40}(modified|bound)|'rs_\\w+'|'reasoning' item")) {
            return Stream.empty();
        }
        JsonNode history = refusal.body.get(refusal.fitter.paths().history());
        List<JsonNode> blocks = history.valueStream()
                .flatMap(entry -> entry.path("content").valueStream())
                .filter(block -> Wire.text(block, "type").endsWith("thinking"))
                .toList();
        boolean verified = blocks.stream().allMatch(block -> refusal.prefixes.containsKey(Wire.signature(block)));
        boolean hasState = !blocks.isEmpty()
                || Stream.of(
                                "functionCall",
                                "function_call",
                                "thoughtSignature",
                                "reasoning_details",
                                "thinking_blocks")
                        .anyMatch(key -> history.findValue(key) != null)
                || history.valueStream()
                        .anyMatch(item -> Wire.text(item, "type").equals("reasoning")
                                || Wire.text(item, "id").startsWith("fc_"));
        // Whose thinking it is, and what came before it, is this conversation's matter.
        return inOrder(
                when(
                        !verified,
                        Correction.of(Ability.THINKING_REPLAY, "verified").lastingIf(false)),
                when(hasState, Correction.of(Ability.THINKING_REPLAY, "none").lastingIf(false)));
    }

    private static Stream<Correction> media(Refusal refusal) {
        if (!refusal.says(
                "image|vision|multi-?modal|media|pdf|\\bfile\\b|document|content (block|part|type)|content.{0,24}string|function_?response")) {
            return Stream.empty();
        }
        List<Part.Media> media = refusal.round.history().stream()
                .flatMap(message -> message.parts().stream())
                .flatMap(part ->
                        part instanceof Part.Result result ? ResultParts.of(result.result()).stream() : Stream.empty())
                .filter(Part.Media.class::isInstance)
                .map(Part.Media.class::cast)
                .toList();
        boolean images = media.stream().anyMatch(Part.Media::isImage);
        boolean files = media.stream().anyMatch(each -> !each.isImage());
        // One broken or oversized file says nothing about the model.
        boolean aboutModel = (refusal.saysUnsupported()
                        || refusal.says("not a multi-?modal|expected to be either|must be a string|text[- ]only"))
                && !refusal.says(
                        "format|mime|media[_ ]type|size|large|small|dimension|pixel|base64|decod|corrupt|process|download|valid image|uploaded|page");
        boolean aboutPlace =
                refusal.says("function[_ ]?response|tool[_ ](result|message)|role '?tool|function_call_output")
                        && !refusal.api.format().equals(ChatDialect.FORMAT);
        boolean namesFiles = refusal.says("pdf|\\bfile\\b|document|either text or image");
        return inOrder(
                when(!media.isEmpty() && aboutPlace && aboutModel, Correction.of(Ability.MEDIA_IN_RESULTS, false)),
                when(
                        files && namesFiles,
                        Correction.of(Ability.RESULT_FILES, false).lastingIf(aboutModel)),
                when(images, Correction.of(Ability.RESULT_IMAGES, false).lastingIf(aboutModel && !namesFiles)),
                when(files, Correction.of(Ability.RESULT_FILES, false).lastingIf(aboutModel)));
    }

    private static Stream<Correction> roles(Refusal refusal) {
        List<Message> history = refusal.round.history();
        boolean late = history.stream()
                .dropWhile(message -> message.role() == Message.Role.SYSTEM)
                .anyMatch(message -> message.role() == Message.Role.SYSTEM);
        List<String> roles = refusal.body
                .get(refusal.fitter.paths().history())
                .valueStream()
                .map(entry -> Wire.text(entry, "role"))
                .toList();
        boolean unsupported = refusal.saysUnsupported();
        boolean chat = refusal.api.format().equals(ChatDialect.FORMAT);
        return inOrder(
                when(
                        HistoryFitter.endsWithModel(history)
                                && refusal.says(
                                        "prefill|must end with a user|expected last role|last message must|ending with a model turn"),
                        Correction.of(Ability.PREFILL, false).lastingIf(!refusal.isConditional())),
                when(
                        late
                                && refusal.says("system")
                                && (refusal.says("beginning|first|must (follow|precede)|after role|top-level")
                                        || (unsupported && refusal.says("role"))),
                        Correction.of(Ability.LATE_SYSTEM, false).lastingIf(!refusal.says("must (follow|precede)"))),
                when(
                        roles.contains("developer")
                                && refusal.says("developer")
                                && (unsupported || refusal.says("role")),
                        Correction.of(Ability.SYSTEM_ROLE, "system")),
                when(
                        (roles.indexOf("system") == 0 || refusal.body.has("systemInstruction"))
                                && refusal.says(
                                        "support 'system'|(system|developer) (role|instruction|message|prompt)s? (is |are )?not (supported|enabled)"),
                        Correction.of(Ability.SYSTEM_ROLE, "user")),
                when(
                        chat
                                && refusal.says(
                                        "must alternate|should alternate|unexpected role '\\w+' after|successive (user|assistant)"),
                        Correction.of(Ability.ALTERNATING_ROLES, true)));
    }

    private static Stream<Correction> chatFields(Refusal refusal) {
        JsonNode messages = refusal.body.get("messages");
        boolean hasCalls = messages.findValue("tool_calls") != null;
        Stream<String> fields = messages.valueStream()
                .flatMap(message -> Stream.concat(
                        Stream.of(message), message.path("tool_calls").valueStream()))
                .flatMap(holder -> holder.propertyNames().stream())
                .distinct()
                .filter(field -> !NEEDED_FIELDS.contains(field))
                .limit(64);
        boolean missing = hasCalls && refusal.says("must be passed back|missing");
        return inOrder(
                when(
                        missing && refusal.says("reasoning_content"),
                        refusal.adding(Ability.REQUIRED_MESSAGE_FIELDS, "reasoning_content")),
                when(
                        missing && refusal.says("thought_signature"),
                        refusal.adding(Ability.REQUIRED_MESSAGE_FIELDS, "extra_content")),
                when(
                        hasCalls && refusal.says("tool.?call.?id") && refusal.says("length of 9"),
                        Correction.of(Ability.SHORT_CALL_IDS, true)),
                refusal.saysUnsupported()
                                && refusal.says("messages?\\b|assistant")
                                && !refusal.says("unknown name|tools\\W?\\d")
                        ? refusal
                                .firstMentioned(fields)
                                .map(field -> refusal.adding(Ability.REFUSED_MESSAGE_FIELDS, field)
                                        .lastingIf(
                                                !refusal.says("value|role:(user|system|tool)|\\b(user|system|tool)\\W"
                                                                + Pattern.quote(field))
                                                        && isModels(field, messages)))
                                .stream()
                        : Stream.empty());
    }

    /** What is refused on another role's message, or in another type, may be needed as a model writes it. */
    private static boolean isModels(String field, JsonNode messages) {
        return messages.valueStream()
                .filter(message -> message.has(field))
                .allMatch(message -> Wire.text(message, "role").equals("assistant")
                        && (message.get(field).isString() || !field.matches("reasoning(_content)?")));
    }
}
