package dev.toolbridge.internal.core.lowering;

import tools.jackson.databind.JsonNode;

/** The room that one attempt has, and how much of it has been used. */
final class SizeBudget {
    private static final int FIRST_LEVELS = 64;
    private static final int WORK_PER_STEP = 4;
    /** Work is counted in characters copied, so these also bound how far references can blow a schema up. */
    private static final long BASE_WORK = 100_000;

    private static final long WORK_PER_CHARACTER = 8;

    /** The attempt has outgrown its budget. */
    static final class ExceededException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        ExceededException() {
            super(null, null, false, false);
        }
    }

    /** What lies this many steps from the root becomes JSON in a string. At zero, the root itself does. */
    final int levels;

    private final Profile profile;
    private final long work;
    private final long enumCharacters;
    private long workDone;
    private int deepestLevel;
    private long enumValuesUsed;
    private long enumCharactersUsed;
    private long excessCharacters;

    private SizeBudget(Profile profile, int levels, long work, long enumCharacters) {
        this.profile = profile;
        this.levels = levels;
        this.work = work;
        this.enumCharacters = enumCharacters;
    }

    static SizeBudget first(Profile profile, int schemaLength) {
        return new SizeBudget(
                profile, FIRST_LEVELS, BASE_WORK + WORK_PER_CHARACTER * schemaLength, profile.limits.characters());
    }

    /** The budget to try after this one failed. Enums are given up before structure is. */
    SizeBudget tightened() {
        return excessCharacters > 0 && enumCharactersUsed > 0
                ? new SizeBudget(profile, levels, work, Math.max(0, enumCharactersUsed - excessCharacters))
                : new SizeBudget(profile, Math.min(levels, deepestLevel) * 7 / 8, work, profile.limits.characters());
    }

    void step(int level) {
        deepestLevel = Math.max(deepestLevel, level);
        spend(WORK_PER_STEP);
    }

    void spend(long units) {
        workDone += units;
        if (workDone > work) {
            throw new ExceededException();
        }
    }

    /** Makes room for an enum, if there is any left. */
    boolean reserveEnum(JsonNode values) {
        Profile.Limits limits = profile.limits;
        long characters = Size.characters(values);
        boolean fits = enumValuesUsed + values.size() <= limits.enumValues()
                && enumCharactersUsed + characters <= enumCharacters
                && (values.size() <= limits.largeEnumValues() || characters <= limits.largeEnumCharacters());
        if (fits) {
            enumValuesUsed += values.size();
            enumCharactersUsed += characters;
        }
        return fits;
    }

    /** Whether a finished schema is within the provider's limits. */
    boolean admits(Size size) {
        Profile.Limits limits = profile.limits;
        excessCharacters = size.characters() - limits.characters();
        return excessCharacters <= 0
                && size.properties() <= limits.properties()
                && size.objectDepth() <= limits.objectDepth();
    }
}
