namespace Stm.Bench;

/// <summary>A failure whose message is all that the user needs.</summary>
internal sealed class BenchException(string message) : Exception(message);
