namespace Stm.Tests;

/// <summary>The paths that one and the same body can take through the engine.</summary>
public enum Shape
{
    Small,

    /// <summary>The transaction has met so many variables before the body starts that it relies on the clock and the index.</summary>
    Large,

    /// <summary>It meets that many after the body returns.</summary>
    Growing,

    /// <summary>It has lost often enough to hold priority when the body starts.</summary>
    Prioritized,
}

public static class Shapes
{
    private const int Many = 40;

    public static TheoryData<Shape> All => [.. Enum.GetValues<Shape>()];

    /// <summary>The shapes in which a rival can commit to what the body read.</summary>
    public static TheoryData<Shape> Optimistic => [Shape.Small, Shape.Large, Shape.Growing];

    internal static T Run<T>(this Shape shape, Func<Tx, T> body) => Atomic.Run(shape.Around(body));

    internal static void Run(this Shape shape, Action<Tx> body) => Atomic.Run(shape.Around(body));

    internal static Func<Tx, bool> Around(this Shape shape, Action<Tx> body) => shape.Around(tx =>
    {
        body(tx);
        return true;
    });

    /// <summary>Returns a transaction, good for one call, that does what the body does in the given shape.</summary>
    internal static Func<Tx, T> Around<T>(this Shape shape, Func<Tx, T> body)
    {
        var padding = Variables.Many(Many, 0);
        var losses = 0;
        return tx =>
        {
            if (shape == Shape.Prioritized && losses++ < Atomic.ConflictsBeforePriority)
            {
                Lose(tx);
                return default!;
            }

            PadIf(Shape.Large, tx);
            var result = body(tx);
            PadIf(Shape.Growing, tx);
            return result;
        };

        void PadIf(Shape wanted, Tx tx)
        {
            if (shape == wanted)
            {
                padding.WriteAll(tx, tx.ReadAll(padding).Length);
            }
        }
    }

    /// <summary>Dooms the attempt to a conflict at its commit.</summary>
    internal static void Lose(Tx tx, string? variableName = null)
    {
        var contested = new TVar<int>(0) { Name = variableName };
        contested.Swap(tx, 1);
        Elsewhere.Set(contested, 2);
    }
}
