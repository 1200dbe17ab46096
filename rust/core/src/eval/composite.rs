//! A function of which some modules are diagrams and others are summed out by elimination.

use super::{Chance, Diagram, Variable, tidy};
use crate::circuit::modules::{Influence, Source};
use crate::elimination::{Elimination, Slope};
use crate::words::{Reader, Writer};
use crate::{Budget, Stats, Stop};

/// The elements of its diagram are the module's own variables.
pub(crate) enum Engine {
    Diagram(Diagram),
    Elimination(Elimination),
}

pub(crate) struct Piece {
    pub variables: Vec<Variable>,
    pub engine: Engine,
}

impl Piece {
    fn chances(&self, points: &[Vec<Chance>], budget: &Budget) -> Result<Vec<Chance>, Stop> {
        match &self.engine {
            Engine::Diagram(diagram) => {
                points.iter().map(|at| diagram.probability(at, budget)).collect()
            }
            Engine::Elimination(elimination) => elimination.chances(points, budget),
        }
    }

    fn slopes(&self, chances: &[Chance], budget: &Budget) -> Result<Vec<Slope>, Stop> {
        match &self.engine {
            Engine::Diagram(diagram) => {
                let values = diagram.birnbaum(chances, budget)?.into_iter();
                Ok(values.map(|value| Slope { value, error: 0.0 }).collect())
            }
            Engine::Elimination(elimination) => elimination.slopes(chances, budget),
        }
    }

    fn conditionals(&self, chances: &[Chance], budget: &Budget) -> Result<Vec<[Chance; 2]>, Stop> {
        match &self.engine {
            Engine::Diagram(diagram) => diagram.conditionals(chances, budget),
            Engine::Elimination(elimination) => elimination.conditionals(chances, budget),
        }
    }

    fn influences(&self, budget: &Budget) -> Result<Vec<Influence>, Stop> {
        let mut found = vec![Influence::default(); self.variables.len()];
        match &self.engine {
            Engine::Diagram(diagram) => found = diagram.influences(budget)?,
            Engine::Elimination(elimination) => {
                elimination.variables().for_each(|own| found[own] = self.variables[own].influence);
            }
        }
        Ok(found)
    }
}

/// One Boolean function of the elements, as far as numbers go. It has no sets and no forms.
///
/// Its methods are those of a [`Diagram`], and panic unless there is a chance for each element.
pub struct Composite {
    pub(crate) elements: usize,
    /// One for each module, after those that it reads. The last is the function.
    pub(crate) pieces: Vec<Piece>,
    pub(crate) stats: Stats,
}

impl Composite {
    /// The decision nodes of the modules that have a diagram.
    pub fn nodes(&self) -> usize {
        let nodes = |piece: &Piece| match &piece.engine {
            Engine::Diagram(diagram) => diagram.nodes(),
            Engine::Elimination(_) => 0,
        };
        self.pieces.iter().map(nodes).sum()
    }

    /// The products that the others take for one point.
    pub fn work(&self) -> f64 {
        let work = |piece: &Piece| match &piece.engine {
            Engine::Diagram(_) => 0.0,
            Engine::Elimination(elimination) => elimination.work(),
        };
        self.pieces.iter().map(work).sum()
    }

    /// Where the work of preparing it went.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// The chances of a piece's variables at one point, given those of the earlier pieces at each.
    fn inputs(
        piece: &Piece,
        elements: &[Chance],
        pieces: &[Vec<Chance>],
        point: usize,
    ) -> Vec<Chance> {
        let chance = |variable: &Variable| match variable.source {
            Source::Element(element) => elements[element as usize],
            Source::Module(inner) => pieces[inner as usize][point],
        };
        piece.variables.iter().map(chance).collect()
    }

    /// The chance of each piece at each point.
    fn values(&self, points: &[&[Chance]], budget: &Budget) -> Result<Vec<Vec<Chance>>, Stop> {
        let mut values = Vec::with_capacity(self.pieces.len());
        for (turn, piece) in self.pieces.iter().enumerate() {
            budget.check_turn(turn)?;
            let inputs =
                points.iter().enumerate().map(|(k, at)| Self::inputs(piece, at, &values, k));
            values.push(piece.chances(&inputs.collect::<Vec<_>>(), budget)?);
        }
        Ok(values)
    }

    /// The function's chance at each of some points.
    pub(crate) fn probabilities(
        &self,
        points: &[&[Chance]],
        budget: &Budget,
    ) -> Result<Vec<Chance>, Stop> {
        Ok(self.values(points, budget)?.pop().unwrap_or_default())
    }

    /// The function's chance, given that of each element to work.
    pub fn probability(&self, elements: &[Chance], budget: &Budget) -> Result<Chance, Stop> {
        Ok(self.probabilities(&[elements], budget)?[0])
    }

    /// Hands a value from the top down to each element. `through` gives those of a piece's variables
    /// from its own.
    fn chain<T: Copy>(
        &self,
        top: T,
        absent: T,
        through: impl Fn(T, &Piece) -> Result<Vec<T>, Stop>,
    ) -> Result<Vec<T>, Stop> {
        let (mut pieces, mut elements) =
            (vec![top; self.pieces.len()], vec![absent; self.elements]);
        for (place, piece) in self.pieces.iter().enumerate().rev() {
            for (variable, value) in piece.variables.iter().zip(through(pieces[place], piece)?) {
                match variable.source {
                    Source::Element(element) => elements[element as usize] = value,
                    Source::Module(inner) => pieces[inner as usize] = value,
                }
            }
        }
        Ok(elements)
    }

    /// For each element, P(true | it works) - P(true | it has failed).
    pub fn birnbaum(&self, elements: &[Chance], budget: &Budget) -> Result<Vec<Slope>, Stop> {
        let values = self.values(&[elements], budget)?;
        self.chain(Slope { value: 1.0, error: 0.0 }, Slope::default(), |outer, piece| {
            let own = piece.slopes(&Self::inputs(piece, elements, &values, 0), budget)?;
            let product = |inner: &Slope| Slope {
                value: outer.value * inner.value,
                error: outer.error * (inner.value.abs() + inner.error)
                    + outer.value.abs() * inner.error,
            };
            Ok(own.iter().map(product).collect())
        })
    }

    /// For each element, the function's chance given that it works, and given that it has failed.
    pub fn conditionals(
        &self,
        elements: &[Chance],
        budget: &Budget,
    ) -> Result<Vec<[Chance; 2]>, Stop> {
        let values = self.values(&[elements], budget)?;
        let whole = values[values.len() - 1][0];
        self.chain([[1.0, 0.0], [0.0, 1.0]], [whole; 2], |outer, piece| {
            let given = |own: Chance| {
                [0, 1].map(|side| tidy(own[0] * outer[0][side] + own[1] * outer[1][side]))
            };
            let own = piece.conditionals(&Self::inputs(piece, elements, &values, 0), budget)?;
            Ok(own.iter().map(|both| both.map(given)).collect())
        })
    }

    /// For each element, whether its coming to work may make the function true, and false. Of a
    /// module that is summed out, this is only what its gates show.
    pub fn influences(&self, budget: &Budget) -> Result<Vec<Influence>, Stop> {
        self.chain(Influence::RAISES, Influence::default(), |outer, piece| {
            Ok(piece.influences(budget)?.into_iter().map(|inner| outer.after(inner)).collect())
        })
    }

    /// All but its stats, to pass between processes that run the same version.
    pub fn to_words(&self) -> Vec<u32> {
        let mut writer = Writer::default();
        writer.list(&[self.elements as u32]);
        for piece in &self.pieces {
            writer.list(&piece.variables.iter().flat_map(|own| own.to_words()).collect::<Vec<_>>());
            match &piece.engine {
                Engine::Diagram(diagram) => writer.list(&diagram.to_words()),
                Engine::Elimination(elimination) => {
                    writer.list(&[]);
                    elimination.write(&mut writer);
                }
            }
        }
        writer.words
    }

    /// The function that gave these words, or `None` if they are not those of one.
    pub fn from_words(words: &[u32]) -> Option<Composite> {
        let (mut reader, mut pieces) = (Reader(words), Vec::new());
        let elements = *reader.list()?.first()? as usize;
        while let Some(list) = reader.list() {
            let variables: Vec<_> = list.as_chunks().0.iter().map(Variable::from_words).collect();
            let engine = match reader.list()? {
                [] => Engine::Elimination(Elimination::read(&mut reader, variables.len())?),
                words => Engine::Diagram(Diagram::from_words(words)?),
            };
            let is_sound = variables.iter().all(|own| own.is_among(elements, pieces.len()));
            pieces.push(is_sound.then_some(Piece { variables, engine })?);
        }
        (!pieces.is_empty()).then_some(Composite { elements, pieces, stats: Stats::default() })
    }
}
