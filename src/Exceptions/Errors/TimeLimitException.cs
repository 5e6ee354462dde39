namespace Stm.Exceptions;

/// <summary>Ends the body of one timeout. It is a cancellation so that <see cref="Safe"/> handlers let it pass.</summary>
internal sealed class TimeLimitException() : AsyncException("The time limit has passed.");
