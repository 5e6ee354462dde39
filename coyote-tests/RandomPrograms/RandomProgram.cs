namespace Stm.Coyote.Tests;

/// <summary>A few actors that make a few calls each on the variables of a <see cref="Store"/>.</summary>
internal sealed record RandomProgram(Thresholds Thresholds, Actor[] Actors)
{
    public override string ToString() => string.Join('\n', [Thresholds, .. Actors.Select(object (actor, i) => $"actor {i}, {actor}")]);
}

/// <summary>Low values send even a tiny transaction down the paths meant for large or unlucky ones.</summary>
internal sealed record Thresholds(int ReadsWithoutClock, int ConflictsBeforePriority, int LockRounds, bool IsEpochNearlyFull);

internal sealed record Actor(Fate Fate, Call[] Calls)
{
    public override string ToString() => $"{Fate}:\n  {string.Join<Call>("\n  ", Calls)}";
}

internal enum Fate
{
    /// <summary>It never waits, and so ends by itself.</summary>
    Finishes,

    /// <summary>Its token is cancelled at some point.</summary>
    Cancelled,

    /// <summary>Its fiber is killed at some point.</summary>
    Killed,

    /// <summary>It is cancelled only if the model says that it should still be waiting, so a lost wake-up is a deadlock.</summary>
    Waits,
}

internal sealed record Call(Door Door, Step[] Body)
{
    public override string ToString() => $"{Door} {Step.Format(Body)}";
}

internal enum Door
{
    Run,
    RunAsync,
    TryRun,
    AtomicRead,

    /// <summary>The body is one read, made without a transaction.</summary>
    Value,

    /// <summary>The body is reads of snapshot variables, each made in a transaction of its own.</summary>
    Snapshot,

    /// <inheritdoc cref="Snapshot"/>
    SnapshotAsync,
}

internal sealed record Step(Verb Verb, int Variable, int Number, Step[] First, Step[] Second)
{
    public static string Format(Step[] steps) => $"{{ {string.Join<Step>("; ", steps)} }}";

    /// <summary>Whether a step that tests its variable takes the abnormal way, given the value.</summary>
    public bool IsTriggeredBy(long value) => ((value ^ Number) & 1) == 0;

    public override string ToString() => Verb switch
    {
        Verb.OrElse or Verb.Catch => $"{Verb} {Format(First)} {Format(Second)}",
        Verb.Swallow => $"{Verb} {Format(First)}",
        Verb.Checkpoint => $"{Verb}",
        Verb.Hook => $"{Verb} {Number}",
        Verb.Read => $"{Verb} v{Variable}",
        _ => $"{Verb} v{Variable} {Number}",
    };
}

internal enum Verb
{
    Read,

    /// <summary>Writes the number plus the sum of all that the attempt has read.</summary>
    Write,
    Add,
    RetryIf,
    RetryOnReturnIf,
    ThrowIf,
    Hook,
    Checkpoint,
    OrElse,
    Catch,

    /// <summary>A plain <c>catch (Exception)</c> with nothing in it.</summary>
    Swallow,
}
