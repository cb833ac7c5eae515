package dev.toolbridge.internal.core.conversation;

import static java.util.Objects.requireNonNullElse;

import dev.toolbridge.internal.core.call.CallException;
import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.model.ToolResult;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.node.StringNode;

/** One piece of a message. */
public sealed interface Part {
    Extras extras();

    static Text text(String text) {
        return new Text(text, Extras.NONE);
    }

    record Text(String text, Extras extras) implements Part {}

    /**
     * An image, a sound or a file.
     *
     * @param mimeType with a subtype of {@code *} where only the kind is known
     * @param data base64 where {@code inline}, else a URL
     * @param detail how closely the model should look at an image; null leaves it to the provider
     */
    record Media(
            String mimeType,
            String data,
            boolean inline,
            @Nullable String filename,
            @Nullable String detail,
            Extras extras)
            implements Part {
        public Media withDetail(@Nullable String level) {
            return new Media(mimeType, data, inline, filename, "auto".equals(level) ? null : level, extras);
        }

        public boolean isImage() {
            return mimeType.startsWith("image/");
        }
    }

    /**
     * A block that only its own provider understands, such as signed thinking. Its extras hold all of it.
     *
     * @param prefix a digest of all that the model had read when it wrote the block; null if none was kept
     */
    record Opaque(String kind, Extras extras, @Nullable String prefix) implements Part {
        public Opaque(String kind, Extras extras) {
            this(kind, extras, null);
        }
    }

    /**
     * A model's request to run a tool.
     *
     * @param id empty if it has none
     * @param arguments as the model wrote them: an object, or text that should hold one
     * @param freeform whether the tool takes plain text in place of arguments
     * @param defect why the call cannot be run whatever its arguments are, in words for the model
     * @param signature the provider's seal on the reasoning behind the call
     */
    record Call(
            String id,
            String name,
            JsonNode arguments,
            boolean freeform,
            @Nullable String defect,
            @Nullable String signature,
            Extras extras)
            implements Part {

        /** The one argument of the function that stands for a free-text tool. */
        public static final String FREEFORM_ARGUMENT = "input";

        /** A null id or name is a missing one. */
        public static Call of(@Nullable String id, @Nullable String name, JsonNode arguments, Extras extras) {
            String defect = name == null || name.isEmpty() ? "The call names no tool." : null;
            return new Call(id == null ? "" : id, name == null ? "" : name, arguments, false, defect, null, extras);
        }

        /** All that a result says of its call, until {@link History#pair} finds the call itself. */
        public static Call reference(@Nullable String id, @Nullable String name) {
            return of(id, name, MissingNode.getInstance(), Extras.NONE);
        }

        /** Throws a {@link CallException} from which the model can correct itself. */
        public ObjectNode readArguments() {
            if (defect != null) {
                throw new CallException(CallException.Kind.INVALID_ARGUMENTS, defect);
            }
            return Arguments.read(arguments);
        }

        /** The arguments for a format that writes them as text. Text stays as the model wrote it. */
        public String argumentText() {
            if (arguments.isString()) {
                return arguments.stringValue();
            }
            return arguments.isNull() || arguments.isMissingNode() ? "{}" : Json.text(arguments);
        }

        /** A call to a free-text tool as one to the function that stands for it, or the same call if it is none. */
        public Call asFunction() {
            return freeform
                    ? new Call(
                            id,
                            name,
                            Json.object().put(FREEFORM_ARGUMENT, argumentText()),
                            false,
                            defect,
                            signature,
                            Extras.NONE)
                    : this;
        }

        /** The reverse. A model that ignores the function's schema has most likely written the text itself. */
        public Call asFreeform() {
            String text;
            try {
                text = Json.string(Arguments.read(arguments), FREEFORM_ARGUMENT);
            } catch (CallException notJson) {
                text = null;
            }
            return with(id, name, StringNode.valueOf(requireNonNullElse(text, argumentText())))
                    .withFreeform(true);
        }

        @SuppressWarnings("ReferenceEquality")
        public Call with(String newId, String newName, JsonNode newArguments) {
            return newArguments == arguments && newId.equals(id) && newName.equals(name)
                    ? this
                    : new Call(newId, newName, newArguments, freeform, defect, signature, extras);
        }

        public Call withId(String newId) {
            return with(newId, name, arguments);
        }

        public Call withFreeform(boolean isFreeform) {
            return new Call(id, name, arguments, isFreeform, defect, signature, extras);
        }

        public Call withDefect(@Nullable String why) {
            return new Call(id, name, arguments, freeform, why, signature, extras);
        }

        public Call withSignature(@Nullable String newSignature) {
            return signature == null && newSignature == null
                    ? this
                    : new Call(id, name, arguments, freeform, defect, newSignature, extras);
        }

        /** This call as the last thing that a model wrote before it ran out of tokens. */
        public Call cutOff() {
            // Text shows for itself whether it is whole. An object may have been closed for the model.
            return arguments.isString() && !arguments.stringValue().isBlank()
                    ? this
                    : withDefect("The reply was cut off before the call was complete. Send the call again.");
        }
    }

    record Result(Call call, ToolResult result, Extras extras) implements Part {}
}
