using CsCheck;

namespace Stm.Tests;

/// <summary>A transaction as data, so that the engine and an interpreter can both run it.</summary>
internal abstract record Step
{
    public const int VariableCount = 16;

    /// <summary>Every fourth variable is a <c>TVar&lt;long&gt;</c>, which can be added to.</summary>
    private const int Counters = VariableCount / 4;

    private static readonly Gen<int> s_variable = Gen.Int[0, VariableCount - 1];

    private static readonly Gen<Step> s_leaf = Gen.Frequency<Step>(
        (10, s_variable.Select(i => new Read(i))),
        (10, s_variable.Select(i => new Write(i))),
        (4, Gen.Int[0, Counters - 1].Select(i => new Add(4 * i))),
        (2, Gen.Const(new Hook())),
        (2, Gen.Enum<RetryStyle>().Select(style => new Retry(style))),
        (1, Gen.Bool.Select(isA => new Throw(isA))));

    public static Gen<Step> Programs { get; } = Blocks(depth: 3);

    private static Gen<Step> Blocks(int depth)
    {
        var step = s_leaf;
        if (depth > 0)
        {
            var block = Blocks(depth - 1);
            step = Gen.Frequency<Step>(
                (10, s_leaf),
                (2, Gen.Select(block, block, (first, second) => new OrElse(first, second))),
                (1, block.Array[0, 3].Select(alternatives => new Choose(alternatives))),
                (2, Gen.Select(block, block, Gen.Bool, (body, handler, all) => new Catch(body, handler, all))),
                (1, Gen.Select(s_variable, block, (i, then) => new IfOdd(i, then))));
        }

        return step.Array[0, 6].Select(Step (steps) => new Block(steps));
    }

    public enum RetryStyle
    {
        Throwing,
        OnReturn,
        Swallowed,
    }

    public sealed record Read(int Variable) : Step;

    public sealed record Write(int Variable) : Step;

    public sealed record Add(int Variable) : Step;

    public sealed record Hook : Step;

    public sealed record Retry(RetryStyle Style) : Step;

    public sealed record Throw(bool IsA) : Step;

    public sealed record IfOdd(int Variable, Step Then) : Step;

    public sealed record OrElse(Step First, Step Second) : Step;

    /// <summary>Catches every exception, or only <see cref="AException"/>.</summary>
    public sealed record Catch(Step Body, Step Handler, bool CatchesAll) : Step;

    public sealed record Choose(Step[] Alternatives) : Step
    {
        public override string ToString() => $"Choose({string.Join<Step>(", ", Alternatives)})";
    }

    public sealed record Block(Step[] Steps) : Step
    {
        public override string ToString() => $"[{string.Join<Step>("; ", Steps)}]";
    }
}
