using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Stm.Exceptions;

// Forcing, checking, translating and annotating.
public static partial class Handling
{
    /// <summary>Computes a deferred value now, so that its exception is thrown here and not where it is first used.</summary>
    public static T Evaluate<T>(Func<T> value) => Body.Given(value)();

    /// <inheritdoc cref="Evaluate{T}(Func{T})"/>
    public static T Evaluate<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)] T>(Lazy<T> value) =>
        Body.Given(value).Value;

    /// <summary>Throws <see cref="AssertionFailedException"/> unless <paramref name="condition"/> holds, in every build.</summary>
    public static void Assert([DoesNotReturnIf(false)] bool condition, [CallerArgumentExpression(nameof(condition))] string? message = null)
    {
        if (!condition)
        {
            throw new AssertionFailedException(message);
        }
    }

    /// <summary>Returns <paramref name="value"/> if <paramref name="condition"/> holds, and otherwise throws <see cref="AssertionFailedException"/>.</summary>
    /// <remarks>A string in second place is taken for the message. To return one, write <c>value: text</c>.</remarks>
    public static T Assert<T>([DoesNotReturnIf(false)] bool condition, T value, [CallerArgumentExpression(nameof(condition))] string? message = null) =>
        condition ? value : throw new AssertionFailedException(message);

    /// <summary>
    /// Runs <paramref name="body"/>, and throws what <paramref name="map"/> makes of a <c>TException</c> instead. Cancellations
    /// pass.
    /// </summary>
    /// <remarks>The original is kept as suppressed, unless it is the inner exception of the new one.</remarks>
    [OverloadResolutionPriority(1)]
    public static Task<T> MapExceptionAsync<T, TException>(Func<TException, Exception> map, Func<Task<T>> body)
        where TException : Exception =>
        Catching.MapAsync<T, TException>(Body.Given(body), Body.Given(map));

    /// <inheritdoc cref="MapExceptionAsync{T, TException}(Func{TException, Exception}, Func{Task{T}})"/>
    public static Task MapExceptionAsync<TException>(Func<TException, Exception> map, Func<Task> body)
        where TException : Exception =>
        Catching.MapAsync<NoResult, TException>(Body.Given(body), Body.Given(map));

    /// <inheritdoc cref="MapExceptionAsync{T, TException}(Func{TException, Exception}, Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> MapExceptionAsync<T, TException>(Func<TException, Exception> map, Func<ValueTask<T>> body)
        where TException : Exception =>
        MapExceptionAsync(map, Body.Of(body));

    /// <inheritdoc cref="MapExceptionAsync{T, TException}(Func{TException, Exception}, Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task MapExceptionAsync<TException>(Func<TException, Exception> map, Func<ValueTask> body)
        where TException : Exception =>
        MapExceptionAsync(map, Body.Of(body));

    /// <summary>
    /// Runs <paramref name="body"/>, and throws what <paramref name="map"/> makes of a <c>TException</c> instead. Cancellations
    /// pass.
    /// </summary>
    /// <remarks>The original is kept as suppressed, unless it is the inner exception of the new one.</remarks>
    public static T MapException<T, TException>(Func<TException, Exception> map, Func<T> body)
        where TException : Exception =>
        Catching.Map(Body.Given(body), Body.Given(map));

    /// <inheritdoc cref="MapException{T, TException}(Func{TException, Exception}, Func{T})"/>
    public static void MapException<TException>(Func<TException, Exception> map, Action body)
        where TException : Exception =>
        Catching.Map(Body.Returning(body), Body.Given(map));

    /// <summary>
    /// Runs <paramref name="body"/>, and adds <paramref name="annotation"/> to any exception that leaves it, other than a
    /// cancellation.
    /// </summary>
    [OverloadResolutionPriority(1)]
    public static Task<T> AnnotateAsync<T>(object annotation, Func<Task<T>> body) =>
        MapExceptionAsync(Catching.Annotating(Body.Given(annotation)), body);

    /// <inheritdoc cref="AnnotateAsync{T}(object, Func{Task{T}})"/>
    public static Task AnnotateAsync(object annotation, Func<Task> body) =>
        MapExceptionAsync(Catching.Annotating(Body.Given(annotation)), body);

    /// <inheritdoc cref="AnnotateAsync{T}(object, Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task<T> AnnotateAsync<T>(object annotation, Func<ValueTask<T>> body) => AnnotateAsync(annotation, Body.Of(body));

    /// <inheritdoc cref="AnnotateAsync{T}(object, Func{Task{T}})"/>
    [OverloadResolutionPriority(-1)]
    public static Task AnnotateAsync(object annotation, Func<ValueTask> body) => AnnotateAsync(annotation, Body.Of(body));

    /// <summary>
    /// Runs <paramref name="body"/>, and adds <paramref name="annotation"/> to any exception that leaves it, other than a
    /// cancellation.
    /// </summary>
    public static T Annotate<T>(object annotation, Func<T> body) =>
        Catching.Map(Body.Given(body), Catching.Annotating(Body.Given(annotation)));

    /// <inheritdoc cref="Annotate{T}(object, Func{T})"/>
    public static void Annotate(object annotation, Action body) =>
        Catching.Map(Body.Returning(body), Catching.Annotating(Body.Given(annotation)));
}
