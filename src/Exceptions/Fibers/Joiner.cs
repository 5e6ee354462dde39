namespace Stm.Exceptions;

/// <summary>What a fiber knows of a <see cref="Joiner{T}"/>.</summary>
internal interface IJoiner
{
    /// <inheritdoc cref="Promise{T}.Wake"/>
    void Wake(bool inline);
}

/// <summary>Waits for a fiber to end, and gives its outcome if it <paramref name="observes"/> it.</summary>
internal sealed class Joiner<T>(Fiber fiber, bool observes) : Promise<T>, IJoiner
{
    protected override void Subscribe()
    {
        // Add, then look. The fiber sets its outcome and then wakes, so one of us sees the other.
        fiber.Joiners.Add(this);
        if (fiber.Outcome is not null)
        {
            Wake(inline: true);
        }
    }

    protected override void Unsubscribe() => fiber.Joiners.Remove(this);

    protected override T GetResult() => observes ? fiber.Observe<T>() : default!;
}
