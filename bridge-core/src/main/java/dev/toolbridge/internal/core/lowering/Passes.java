package dev.toolbridge.internal.core.lowering;

import dev.toolbridge.internal.core.json.Json;
import dev.toolbridge.internal.core.lowering.Profile.Rule;
import dev.toolbridge.internal.core.schema.Keywords;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.node.ObjectNode;

/** Which passes a profile needs, in order. Each may rely on those before it having nothing left to do. */
final class Passes {
    private Passes() {}

    static List<Pass> of(Profile profile) {
        List<Pass> passes = new ArrayList<>(List.of(RootPass::makeOneObject, ArgumentNamePass::rename));
        passes.addAll(profile.has(Rule.EXPLICIT_SHAPES) ? explicitShapes() : fullJsonSchema(profile));
        return passes;
    }

    /** For a provider that reads all of JSON Schema, bar a few things. */
    private static List<Pass> fullJsonSchema(Profile profile) {
        List<Pass> passes = new ArrayList<>(List.of(PatternPass::dropRefused));
        if (profile.has(Rule.ARRAYS_HAVE_ITEMS)) {
            passes.add(ArrayPass::supplyItems);
        }
        if (profile.has(Rule.BARE_REFERENCES)) {
            passes.add(ReferencePass::setApart);
        }
        if (profile.has(Rule.NO_CONST)) {
            passes.add(EnumPass::replaceConst);
        }
        passes.add(Passes::lowerSubschemas);
        return passes;
    }

    private static List<Pass> explicitShapes() {
        return List.of(
                JsonStringPass::cutWhatIsTooDeep,
                KeywordPass::dropRefusedAnnotations,
                // Down to a schema with no combinator...
                ReferencePass::keepOrInline,
                TypePass::typeUntypedObject,
                FlattenPass::flattenObject,
                UnionPass::lowerBranches,
                AllOfPass::merge,
                // ...and one type...
                TypePass::settle,
                TypePass::dropStrayKeywords,
                TypePass::splitList,
                // ...whose keys or items are all spelled out...
                JsonStringPass::encodeShapeless,
                MapPass::encodeAsEntries,
                ObjectPass::declareRequired,
                MapPass::gatherOtherKeys,
                ArrayPass::widenTuple,
                ArrayPass::supplyItems,
                ArrayPass::declarePossibleKeys,
                // ...and whose keywords the provider knows.
                PatternPass::dropRefused,
                KeywordPass::dropRefusedConstraints,
                EnumPass::fit,
                ObjectPass::lowerProperties,
                ArrayPass::lowerItems);
    }

    private static Lowered lowerSubschemas(ObjectNode schema, SchemaPosition position) {
        ObjectNode lowered = Json.object();
        schema.forEachEntry((keyword, value) -> lowered.set(
                keyword,
                Keywords.mapSubschemas(
                        keyword,
                        value,
                        sub -> sub.isBoolean()
                                ? sub
                                : position.inside().lower(sub).schema())));
        return Lowered.plain(lowered);
    }
}
