using Microsoft.Coyote.Random;
using Microsoft.Coyote.Runtime;

namespace Stm.Coyote;

/// <summary>The steps of one schedule. With a <see cref="Stepper"/> each waits for its turn; without one they are only noted.</summary>
internal sealed class Steps(Grain grain, Stepper? stepper, Strands strands)
{
    // Yielding shares nothing, but a loop of it must let the others go on.
    private const int FreeYields = 4;

    // Coyote gives each task and continuation a new thread, so a stopped schedule leaves nothing here.
    [ThreadStatic]
    private static int t_depth;

    public Grain Grain => grain;

    /// <summary>The coarsest grain at which this schedule's races can be seen.</summary>
    public Grain NeededGrain { get; private set; } = Grain.Steps;

    /// <summary>The <see cref="Strand.Key"/> of each step.</summary>
    public List<string> Order { get; } = [];

    /// <summary>What <see cref="Schedule.Choose"/> returned.</summary>
    public List<int> Choices { get; } = [];

    public Footprint? Footprint => stepper?.Footprint;

    /// <summary>Until the matching <see cref="EndWhole"/>, what this thread does is part of one step.</summary>
    public static void BeginWhole() => t_depth++;

    public static void EndWhole() => t_depth--;

    /// <summary>Waits for the turn of a step whose place in the order is not yet known.</summary>
    public void AwaitTurn(Func<bool>? isMoot = null)
    {
        if (t_depth == 0)
        {
            stepper?.Await(new(strands.Current, isMoot));
        }
    }

    public void Note()
    {
        if (t_depth == 0)
        {
            Order.Add(strands.Current.Key);
        }
    }

    public void Take()
    {
        AwaitTurn();
        Note();
    }

    /// <summary>A step that conflicts with every other.</summary>
    /// <param name="addsPoint">Whether Coyote would not switch threads here by itself.</param>
    public void TakeShared(bool addsPoint = false)
    {
        if (addsPoint && stepper is null)
        {
            Operation.ScheduleNext();
        }

        Take();
        Footprint?.AddEverything();
    }

    public void TakeThrow()
    {
        NeededGrain = Grain.SafePoints;
        TakeShared();
    }

    public void TakeSafePoint()
    {
        if (grain != Grain.Steps && Strands.Fiber is not null)
        {
            Take();
        }
    }

    public void Yield()
    {
        if (++strands.Current.Yields > FreeYields)
        {
            TakeShared();
        }
    }

    public void LoseSight() => stepper?.IsBlind = true;

    public int Choose(int count)
    {
        Choices.Add(count == 1 ? 0 : stepper?.Ask(count) ?? Generator.Create().NextInteger(count));
        return Choices[^1];
    }
}
