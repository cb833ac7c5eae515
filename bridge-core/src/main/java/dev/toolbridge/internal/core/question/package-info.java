/**
 * A call that pauses until a person answers: an approval, a source's form, or a page to visit. {@link
 * dev.toolbridge.internal.core.question.Asker} puts the question to the caller and into the {@link
 * dev.toolbridge.internal.core.question.QuestionInbox}, and the first answer counts. All of it belongs to the loop.
 */
@NullMarked
package dev.toolbridge.internal.core.question;

import org.jspecify.annotations.NullMarked;
