namespace Stm.Exceptions;

/// <summary>What a <see cref="Fiber"/> is doing.</summary>
public enum FiberStatus
{
    /// <summary>Running, about to run, or awaiting something that this library cannot see.</summary>
    Running,

    /// <summary>In one of this library's waits, or in <c>Fiber.WithTokenAsync</c>.</summary>
    Waiting,

    /// <summary>Its body has returned or thrown.</summary>
    Finished,
}
