namespace Stm.Coyote;

/// <summary>Takes Coyote's decisions for it. Coyote numbers its threads as it makes them, and uses each for one task or continuation.</summary>
internal interface IPilot
{
    /// <summary>Returns the index in <paramref name="ready"/> of the thread that runs next.</summary>
    int Pick(int[] ready, int current);

    /// <summary>Returns a number below <paramref name="count"/>.</summary>
    int Choose(int count);
}
