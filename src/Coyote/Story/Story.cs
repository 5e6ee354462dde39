using Stm.Exceptions;

namespace Stm.Coyote;

/// <summary>A row of the story, before its values are put into words.</summary>
internal sealed record StoryEvent(ScheduleStepKind Kind, Strand Strand, string? Place)
{
    public string? Name { get; init; }

    public IReadOnlyList<Access> Accesses { get; init; } = [];

    public string? Detail { get; init; }

    public Strand? Target { get; init; }
}

/// <summary>Records what one schedule does. It keeps values as they are, since a <c>ToString</c> is user code and could change the schedule.</summary>
internal sealed class Story(Steps steps, Strands strands)
{
    private readonly HashSet<Throw> _raised = [];

    public List<StoryEvent> Events { get; } = [];

    public Strands Strands => strands;

    public Things Things { get; } = new();

    public Waits Waits { get; } = new(strands);

    public void BeginAttempt()
    {
        steps.AwaitTurn();
        Steps.BeginWhole();
        Attempt.Current = new();
        Waits.Retried = null;
    }

    /// <param name="kind">Null for a conflict, which is no part of the story.</param>
    /// <param name="name">The transaction's name.</param>
    /// <param name="thrown">What it threw.</param>
    public void EndAttempt(ScheduleStepKind? kind, string? name, Exception? thrown)
    {
        if (Attempt.Current is not { } attempt)
        {
            return;
        }

        Attempt.Current = null;
        Steps.EndWhole();
        if (kind is null)
        {
            return;
        }

        steps.Note();
        Events.Add(Here(kind.Value) with { Name = name, Accesses = attempt.Accesses, Detail = thrown?.GetType().Name });
        if (kind != ScheduleStepKind.Committed)
        {
            attempt.Undo();
        }

        if (kind == ScheduleStepKind.Waited)
        {
            // Who is woken first depends on who waited first.
            steps.Footprint?.AddEverything();
            Waits.Retried = Events[^1];
        }
    }

    public void Touch(TVar variable, AccessKind kind, object? value)
    {
        var (thing, attempt) = (Mark(variable, isWrite: kind != AccessKind.Read), Attempt.Current);
        if (thing.Target == variable)
        {
            attempt?.Add(new(thing, kind, value));
        }
        else if (CollectionCall.Innermost is { } call && (call.Attempt == attempt || call.Thing == thing))
        {
            attempt?.Add(new(call.Thing, kind, Call: call));
        }
        else if (thing.Target is not null)
        {
            attempt?.Add(new(thing, kind));
        }
    }

    /// <summary>A read with no transaction. It is a step, unless it is only the library looking after a collection.</summary>
    public Frame? Peek(TVar variable)
    {
        var (thing, call) = (Things.Of(variable), CollectionCall.Innermost);
        var isPart = thing.Target != variable;
        var isStep = Attempt.Current is null && (!isPart || call is { IsMaking: false, HasPeeked: false });
        if (isStep)
        {
            steps.AwaitTurn();
            call?.HasPeeked = true;
        }

        Mark(variable, isWrite: false);
        return !isStep ? null : new WholeStep(outputs =>
        {
            steps.Note();
            Events.Add(Here(ScheduleStepKind.Read) with { Accesses = [isPart ? new(call!.Thing, AccessKind.Read, Call: call) : new(thing, AccessKind.Read, outputs[0])] });
        });
    }

    public Frame? Enter(object collection, string method, object?[] arguments)
    {
        if (method == ".ctor")
        {
            Things.Add(collection, strands.Call);
        }

        // One method of a collection calls another, or one of a collection that it is built on.
        var thing = Things.Of(collection);
        return CollectionCall.Innermost is { } outer && outer.Thing == thing && outer.Attempt == Attempt.Current ? null : new CollectionCall(thing, method, arguments);
    }

    public void Throwing(Throw thrown)
    {
        steps.TakeThrow();

        // A timer's row says enough, and the library also kills for its own reasons, long after the user's last call.
        if (thrown.Exception is not TimeLimitException)
        {
            var isAsked = strands.Call?.Name is "Fiber.KillAsync" or "Fiber.CancelAsync" or "Fiber.ThrowToAsync" or "Safe.ThrowToAsync";
            Events.Add(new(ScheduleStepKind.Killed, strands.Current, isAsked ? strands.Call!.Place : null)
            {
                Detail = thrown.Exception.GetType().Name,
                Target = strands.Of(thrown.Scope.Mailbox.Owner),
            });
        }
    }

    public void Raising(Throw thrown)
    {
        if (_raised.Add(thrown))
        {
            var strand = strands.Of(thrown.Scope.Mailbox.Owner);
            Events.Add(thrown.Exception is TimeLimitException
                ? new(ScheduleStepKind.TimedOut, strand, strand.LastCall?.Place)
                : new(ScheduleStepKind.Interrupted, strand, strand.LastCall?.Place) { Detail = thrown.Exception.GetType().Name });
        }
    }

    public void Fired(TimeSpan now) => Events.Add(Here(ScheduleStepKind.TimerFired) with { Detail = now.ToString() });

    public void Cancelling(CancellationTokenSource source)
    {
        if (!source.IsCancellationRequested && strands.Call?.Name.StartsWith(nameof(CancellationTokenSource), StringComparison.Ordinal) == true)
        {
            Events.Add(Here(ScheduleStepKind.CancelledToken));
        }
    }

    private StoryEvent Here(ScheduleStepKind kind) => new(kind, strands.Current, strands.Call?.Place);

    private Thing Mark(TVar variable, bool isWrite)
    {
        var thing = Things.Of(variable);
        steps.Footprint?.Add(thing.Number, isWrite);
        return thing;
    }
}
