//! A stand-in for a Keysight 34465A multimeter, which also answers as a supply on its channel 2.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex, MutexGuard};

#[derive(Default)]
pub struct State {
    /// The answers to come. The last one stays, and an empty one ends the connection.
    pub currents: VecDeque<&'static str>,
    pub heard: Vec<String>,
    /// Another instrument's questions, each with all that it sends back. It then knows no others.
    pub script: &'static [(&'static str, &'static str)],
}

#[derive(Clone)]
pub struct Multimeter(Arc<Mutex<State>>);

impl Multimeter {
    pub fn new(currents: &[&'static str]) -> Self {
        let currents = currents.iter().copied().collect();
        Self(Arc::new(Mutex::new(State {
            currents,
            ..State::default()
        })))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    /// Serves on loopback, and returns the port.
    pub fn listen(&self) -> u16 {
        let (listener, meter) = (TcpListener::bind("127.0.0.1:0").unwrap(), self.clone());
        let port = listener.local_addr().unwrap().port();
        std::thread::spawn(move || {
            listener
                .incoming()
                .flatten()
                .for_each(|stream| meter.serve(stream))
        });
        port
    }

    pub fn serve(&self, stream: impl Read + Write) {
        let (mut stream, mut line) = (BufReader::new(stream), String::new());
        loop {
            match stream.read_line(&mut line) {
                Err(error) if error.kind() == ErrorKind::TimedOut => continue,
                Ok(0) | Err(_) => return,
                Ok(_) => {}
            }
            let end = if self.state().script.is_empty() {
                "\r\n"
            } else {
                ""
            };
            match self.answer(std::mem::take(&mut line).trim()) {
                Some("") => return,
                Some(answer) => drop(
                    stream
                        .get_mut()
                        .write_all(format!("{answer}{end}").as_bytes()),
                ),
                None => {}
            }
        }
    }

    fn answer(&self, command: &str) -> Option<&'static str> {
        let mut state = self.state();
        state.heard.push(command.to_owned());
        if !state.script.is_empty() {
            let known = state
                .script
                .iter()
                .find(|(question, _)| *question == command);
            return known.map(|(_, answer)| *answer);
        }
        match command {
            ":INST:NSEL?" => Some("2"),
            "*IDN?" => Some("Keysight Technologies,34465A,MY54500001,A.02.14"),
            "*OPC?" => Some("1"),
            "CONF?" => Some("\"CURR +1.00000000E+00,+1.00000000E-07\""),
            "READ?" | "MEAS:CURR:DC?" | ":MEAS:CURR?" if state.currents.len() > 1 => {
                state.currents.pop_front()
            }
            "READ?" | "MEAS:CURR:DC?" | ":MEAS:CURR?" => state.currents.front().copied(),
            _ => None,
        }
    }
}
