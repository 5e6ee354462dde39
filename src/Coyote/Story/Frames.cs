using Microsoft.Coyote.Runtime;

namespace Stm.Coyote;

/// <summary>A call in progress, from a hook at the start of a method to its end.</summary>
internal abstract class Frame
{
    /// <summary>However the method ended.</summary>
    public abstract void Leave();

    /// <summary>After <see cref="Leave"/>, with the result and the out parameters.</summary>
    public virtual void Returned(object?[] outputs)
    {
    }
}

/// <summary>A method that is part of one step, whatever it calls.</summary>
internal sealed class WholeStep : Frame
{
    private readonly Action<object?[]>? _returned;

    public WholeStep(Action<object?[]>? returned = null)
    {
        _returned = returned;
        Steps.BeginWhole();
    }

    public override void Leave() => Steps.EndWhole();

    public override void Returned(object?[] outputs) => _returned?.Invoke(outputs);
}

/// <summary>A static constructor. It runs in one schedule only, and under a lock that Coyote cannot see, so it must take no steps.</summary>
internal sealed class TypeInitializer : Frame
{
    [ThreadStatic]
    private static int t_depth;

    public TypeInitializer()
    {
        t_depth++;
        SchedulingPoint.Suppress();
    }

    public static bool IsRunning => t_depth > 0;

    public override void Leave()
    {
        SchedulingPoint.Resume();
        t_depth--;
    }
}

/// <summary>A call to a public method of a collection. The story shows it in place of the variables that it touches.</summary>
internal sealed class CollectionCall : Frame
{
    private readonly CollectionCall? _outer = Innermost;

    public CollectionCall(Thing thing, string method, object?[] arguments) => (Thing, Method, Arguments, Innermost) = (thing, method, arguments, this);

    [field: ThreadStatic]
    public static CollectionCall? Innermost { get; private set; }

    public Thing Thing { get; }

    public string Method { get; }

    public object?[] Arguments { get; }

    public object?[] Outputs { get; private set; } = [];

    /// <summary>The attempt that it was made in.</summary>
    public Attempt? Attempt { get; } = Attempt.Current;

    public bool IsMaking => Method is ".ctor" or "set_Name";

    public bool HasPeeked { get; set; }

    /// <summary>What it returns then means nothing.</summary>
    public bool HasRetried { get; set; }

    public override void Leave() => Innermost = _outer;

    public override void Returned(object?[] outputs) => Outputs = HasRetried ? [] : outputs;
}
