using System.Collections.Immutable;

namespace Stm.Coyote.Tests;

/// <summary>One run of a body, as observed. With no verdict it was discarded, perhaps part-way.</summary>
internal sealed record Observation(Call Call, int Start, int End, string Seen, Verdict? Verdict = null, string Hooks = "")
{
    /// <summary>The state after it, if the model would have done the same on <paramref name="state"/>.</summary>
    public long[]? After(long[] state)
    {
        var model = new Model(Call.Body, state);
        return Verdict is null
            ? model.Seen.StartsWith(Seen, StringComparison.Ordinal) && Hooks == "" ? state : null
            : (model.Seen, model.Verdict, model.Hooks) == (Seen, Verdict, Hooks) ? model.State : null;
    }

    public override string ToString() => $"[{Start}, {End}] saw {Seen}-> {Verdict?.ToString() ?? "discarded"}, hooks {Hooks}: {Call}";
}

/// <summary>Judges what a schedule did against the <see cref="Model"/>.</summary>
internal static class History
{
    /// <summary>
    /// Whether one order of all the observations, discarded ones too, respects real time and is what the model does.
    /// That is serializability, real-time order and opacity at once.
    /// </summary>
    public static bool IsExplained(ImmutableList<Observation> rest, long[] state)
    {
        if (rest.IsEmpty)
        {
            return true;
        }

        var firstEnd = rest.Min(observation => observation.End);
        foreach (var next in rest.Where(observation => observation.Start < firstEnd))
        {
            if (next.After(state) is not { } after)
            {
                continue;
            }

            if (IsExplained(rest.Remove(next, ReferenceEqualityComparer.Instance), after))
            {
                return true;
            }

            // What changes no state fits here as well as anywhere later, so no other order can do better.
            if (next.Verdict != Verdict.Commits)
            {
                return false;
            }
        }

        return false;
    }
}
